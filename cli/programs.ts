/** The command line of `build`. */
import type { Command } from "commander";
import { examples, hostPath, hostPathOrStream } from "./arguments.ts";

/** Adds `build` to `hornero`. */
export function addProgramCommands(hornero: Command): void {
  examples(hornero.command("build"), "build hello.ts -o hello.pso")
    .description("Make a program from a TypeScript, JavaScript or WebAssembly file")
    .argument("<source>", "the program's main file", hostPath)
    .requiredOption("-o, --output <file>", "the .pso file to write", hostPathOrStream)
    .action(async (source, { output }) =>
      (await import("../images/commands/build.ts")).buildCommand(source, output)
    );
}
