/** The command lines of `boot` and `exec`. */
import { streamNamed } from "../host/standard_streams.ts";
import type { MachineOptions } from "../machine/options.ts";
import type { StartOptions } from "../machine/start.ts";
import { absolutePath, collect, examples, once } from "./arguments.ts";
import { load } from "./load.ts";
import { type Command, InvalidArgumentError, Option } from "./parser/command.ts";

const MS_PER_SECOND = 1000;
const LAST_PORT = 65535;

const machine = () => load<typeof import("../machine/commands.ts")>("../machine/commands.ts");
const panels = () => load<typeof import("../panel/mod.ts")>("../panel/mod.ts");

/** Adds `boot` and `exec` to `parent`. `adapt` may change their options before the machine starts. */
export function addMachineCommands(
  parent: Command,
  adapt = (options: MachineOptions): StartOptions | Promise<StartOptions> => options,
): void {
  withMachineOptions(parent.command("boot"), "--hdd1 disk.img --com1 telnet:4555")
    .description("Start the machine, with its screen and keyboard on this terminal")
    .option("--headless", "run without the screen and keyboard, until poweroff or a signal")
    .option(
      "--panel [port]",
      "serve the front panel on 127.0.0.1 (default: a free port)",
      once(port),
    )
    .action(async ({ headless = false, panel, ...flags }) => {
      const options = await adapt(machineOptions(flags));
      const openPanel = panel && (async () => (await panels()).listen(panel === true ? 0 : +panel));
      Deno.exit(await (await machine()).bootCommand(options, { headless, openPanel }));
    });

  withMachineOptions(parent.command("exec"), "--share . 'sort /host/names.txt | uniq -c'")
    .description("Start the machine, run one command line, and exit with its status")
    .argument("<line>", "the command line, in quotes")
    .option(
      "--timeout <seconds>",
      "end the line and all that it started, and exit with 124",
      once(seconds),
    )
    .action(async (line, { timeout = Infinity, ...flags }) => {
      const options = await adapt(machineOptions(flags));
      const timeoutMs = Number(timeout) * MS_PER_SECOND;
      Deno.exit(await (await machine()).execCommand(line, options, { timeoutMs }));
    });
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
    .option("--snapshot", "leave the images as they are: drop all disk writes at power-off");
  const cables = "listen:[HOST:]PORT, telnet:[HOST:]PORT, connect:HOST:PORT or file:PATH";
  for (const com of [1, 2, 3, 4]) {
    command.option(`--com${com} <spec>`, com === 1 ? cables : "as --com1", once(cable));
  }
  const share = new Option("--share <dir>", "show a host folder at /host/");
  const group = command.parent!.parent ? `${command.parent!.name} ` : "";
  return examples(command, `${group}${command.name} ${example}`)
    .option("--no-serial-shell", "leave COM1 to programs")
    .addOption(share.argParser(once(absolutePath)).conflicts("shareReadOnly"))
    .option("--share-read-only <dir>", "the same, but it cannot be written", once(absolutePath))
    .option("--trace <file>", "record a timeline of the run, for Perfetto", once(outputPath))
    .option("--strict", "have the chips say when a driver breaks their data sheet's rules")
    .option("--fault <spec>", "inject a fault, such as crash:hdd:50; may be repeated", collect);
}

/** The flags have the options' names, but for one. */
function machineOptions({ fault, ...options }: MachineOptions & { fault?: string[] }) {
  return fault ? { ...options, faults: fault } : options;
}

function cable(spec: string): string {
  return spec.replace(/(?<=^file:).+/s, outputPath);
}

/** `/dev/stdout` must stay as it is on Windows too. */
function outputPath(path: string): string {
  return streamNamed(path) ? path : absolutePath(path);
}

function port(text: string): string {
  if (/^\d+$/.test(text) && Number(text) <= LAST_PORT) return text;
  throw new InvalidArgumentError(`It must be a port from 0 to ${LAST_PORT}.`);
}

function seconds(text: string): string {
  if (Number(text) > 0) return text;
  throw new InvalidArgumentError("It must be a number of seconds above 0, such as 30 or 0.5.");
}
