/** The command lines of `boot` and `exec`. */
import { type Command, Option } from "commander";
import type { MachineOptions } from "../machine/options.ts";
import { absolutePath, collect, examples, once } from "./arguments.ts";

const machine = () => import("../machine/commands.ts");

/** Adds `boot` and `exec` to `hornero`. */
export function addMachineCommands(hornero: Command): void {
  withMachineOptions(hornero.command("boot"), "boot --hdd1 disk.img --com1 telnet:4555")
    .description("Start the machine, with its screen and keyboard on this terminal")
    .option("--headless", "run without the screen and keyboard, until poweroff or a signal")
    .action(async ({ headless = false, ...options }) =>
      Deno.exit(await (await machine()).bootCommand(machineOptions(options), { headless }))
    );

  withMachineOptions(hornero.command("exec"), "exec --share . 'sort /host/names.txt | uniq -c'")
    .description("Start the machine, run one command line, and exit with its status")
    .argument("<line>", "the command line, in quotes")
    .action(async (line, options) =>
      Deno.exit(await (await machine()).execCommand(line, machineOptions(options)))
    );
}

function withMachineOptions(command: Command, example: string): Command {
  const drives = {
    hdd0: "primary master (default: the system disk, made on first use)",
    hdd1: "primary slave",
    hdd2: "secondary master",
    hdd3: "secondary slave",
    fdd0: "first floppy (default: a FAT12 disk, made on first use)",
    fdd1: "second floppy",
  };
  for (const [drive, what] of Object.entries(drives)) {
    command.option(`--${drive} <file>`, `the raw image of the ${what}`, once(absolutePath));
  }
  command
    .option("--root <device>", "the volume at /disk/ (default: hdd0)", once(String))
    .option("--read-only <device>", "write-protect a drive; may be repeated", collect)
    .option("--snapshot", "keep all disk writes in memory, and drop them at power-off");
  const cables = "listen:[HOST:]PORT, telnet:[HOST:]PORT, connect:HOST:PORT or file:PATH";
  for (const port of [1, 2, 3, 4]) {
    command.option(`--com${port} <spec>`, port === 1 ? cables : "as --com1", once(cable));
  }
  const share = new Option("--share <dir>", "show a host folder at /host/");
  return examples(command, example)
    .option("--no-serial-shell", "leave COM1 to programs")
    .addOption(share.argParser(once(absolutePath)).conflicts("shareReadOnly"))
    .option("--share-read-only <dir>", "the same, but it cannot be written", once(absolutePath))
    .option("--trace <file>", "record a timeline of the run, for Perfetto", once(absolutePath))
    .option("--fault <spec>", "inject a fault, such as crash:hdd:50; may be repeated", collect);
}

/** The flags have the options' names, but for one. */
function machineOptions({ fault, ...options }: MachineOptions & { fault?: string[] }) {
  return fault ? { ...options, faults: fault } : options;
}

function cable(spec: string): string {
  return spec.replace(/(?<=^file:).+/s, absolutePath);
}
