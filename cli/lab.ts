/** The command lines of `lab`, the course. */
import type { MachineOptions } from "../machine/options.ts";
import { examples, hostPath, once } from "./arguments.ts";
import { load } from "./load.ts";
import { addMachineCommands } from "./machine.ts";
import { type Command, InvalidArgumentError } from "./parser/command.ts";

const LAST_EXERCISE = 26;

const folder = () =>
  load<typeof import("../labs/commands/folder.ts")>("../labs/commands/folder.ts");

/** Adds `lab` and its commands to `hornero`. */
export function addLabCommands(hornero: Command): void {
  const lab = hornero.command("lab")
    .description("Do the course's 26 exercises, or mark them")
    .option("--dir <dir>", "the student's folder (default: the working folder)", once(hostPath));
  const dir = (): string => lab.given.dir ?? hostPath(".");
  examples(lab, "lab init pso", "lab check 14 --dir pso", "lab boot --dir pso");

  examples(lab.command("init"), "lab init pso")
    .description("Make the hand-out: a stub and a sheet for each module")
    .argument("<dir>", "a new folder", hostPath)
    .option("--solved", "make the worked solutions instead")
    .action(async (dir, { solved = false }) => (await folder()).init(dir, solved));

  examples(lab.command("check"), "lab check 14 15", "lab check --watch")
    .description("Check exercises, and exit with 1 unless all pass")
    .argument("[exercise...]", "their numbers (default: all)", exercises)
    .option("--json", "print the results as JSON")
    .option("--watch", "check again whenever a file is saved")
    .option("--qemu", "run the drivers on QEMU's chips too")
    .option("--seed <n>", "use the same random data as an earlier run", seed)
    .action(async (numbers, options) => {
      const { check } = await load<typeof import("../labs/commands/check.ts")>(
        "../labs/commands/check.ts",
      );
      Deno.exitCode = await check(dir(), numbers, options);
    });

  addMachineCommands(lab, async (options: MachineOptions) => ({
    ...options,
    strict: true,
    substitutes: await (await folder()).substitutes(dir()),
  }));

  examples(lab.command("hint"), "lab hint 16")
    .description("Show the next hint for an exercise")
    .argument("<exercise>", "its number", (text) => exercises(text)[0])
    .action(async (exercise) => (await folder()).hint(dir(), exercise));

  examples(lab.command("reset"), "lab reset hdd.ts")
    .description("Start a file afresh, and keep the old one beside it")
    .argument("<file>", "an exercise's file, or deno.json")
    .action(async (file) => (await folder()).reset(dir(), file));

  examples(lab.command("grade"), "lab grade class/* --csv >marks.csv")
    .description("Mark folders, each in sealed processes")
    .argument(
      "<dir...>",
      "a folder for each team",
      (dir, dirs: string[] = []) => [...dirs, hostPath(dir)],
    )
    .option("--csv", "print the marks as CSV")
    .option("--gradescope <file>", "write Gradescope's results.json", once(hostPath))
    .option("--points <file>", 'JSON such as { "16": 3 } (default: 1 for each)', once(hostPath))
    .option("--seed <n>", "use the same random data as an earlier run", seed)
    .action(async (dirs, options) =>
      (await load<typeof import("../labs/commands/grade.ts")>("../labs/commands/grade.ts")).grade(
        dirs,
        options,
      )
    );
}

function exercises(text: string, earlier: number[] = []): number[] {
  if (/^\d+$/.test(text) && +text >= 1 && +text <= LAST_EXERCISE) return [...earlier, +text];
  throw new InvalidArgumentError(`The exercises are 1 to ${LAST_EXERCISE}.`);
}

function seed(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("A seed is a whole number.");
}
