/**
 * The `hornero` command: it parses the command line, calls the code that does the work, and reports.
 *
 * That code is imported only once its command is chosen, so no command pays for loading another.
 * A user's mistake gets one line and no stack. `docs/commands.md` is the reference.
 */
import { isAbsolute, resolve, sep } from "node:path";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { Errno, SystemError } from "./kernel/abi/errno.ts";
import { printable } from "./kernel/abi/text.ts";
import type { MachineOptions } from "./machine/options.ts";
import { VERSION } from "./machine/version.ts";

enum Status {
  FAILED = 1,
  WRONG_CALL = 2,
  /** What a shell reports for a command that SIGPIPE has ended. */
  READER_GONE = 141,
}

const SECTOR_SIZE = 512;
const SIZE_UNITS = ["", "K", "M", "G", "T"];

// A task runs in the checkout, and leaves the user's own folder in INIT_CWD. Any other parent may
// have left a stale value there, so our tasks mark themselves.
const fromTask = Deno.args[0] === "--task";
const userFolder = fromTask ? Deno.env.get("INIT_CWD") : undefined;

const machine = () => import("./machine/commands.ts");
const inspect = () => import("./images/commands/inspect.ts");
const change = () => import("./images/commands/change.ts");

const hornero = new Command("hornero")
  .description("A microkernel operating system, and tools for its disks and programs.")
  .version(VERSION)
  .exitOverride()
  .configureOutput({ outputError: (text) => complain(text.replace(/^error: /, "")) });
examples(hornero, "boot", "exec 'ls /disk/bin'", "image ls disk.img", "help boot");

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

const image = hornero.command("image").description("Make, read and edit FAT and ext2 images");
examples(image, "image create disk.img --fs fat32 --size 64M --from photos", "image help put");

imageCommand("create", "Format a new image", "disk.img --fs ext2 --size 64M --from site")
  .addOption(
    new Option("--fs <type>", "the file system")
      .choices(["fat12", "fat16", "fat32", "ext2"]).makeOptionMandatory(),
  )
  .requiredOption("--size <size>", "bytes, or K, M, G or T, which are powers of 1024", parseSize)
  .option("--from <dir>", "copy this folder's contents into it", hostPath)
  .option("--label <label>", "the volume's label")
  .option("--system", "install the programs, so that it can be the root")
  .option("--force", "replace the file if it exists")
  .action(async (file, flags) => (await change()).createCommand(file, flags));

volumeCommand("info", "Say what an image holds", "sdcard.img --json")
  .option("--json", "print JSON")
  .action(async (file, flags) => (await inspect()).infoCommand(file, flags));

volumeCommand("ls", "List a folder", "sdcard.img /boot --partition 1")
  .argument("[path]", "the folder", "/")
  .option("--json", "print JSON")
  .action(async (file, path, flags) => (await inspect()).lsCommand(file, path, flags));

volumeCommand("get", "Copy a file or a tree out of an image, as cp -R does", "disk.img / out")
  .argument("<path>", "what to copy")
  .argument("<host-path>", "where to put it, or - for standard output", hostPathOrStream)
  .action(async (file, path, to, flags) =>
    Deno.exit(await (await inspect()).getCommand(file, path, to, flags))
  );

volumeCommand("put", "Copy a file or a tree into an image, as cp -R does", "disk.img notes /home")
  .argument("<host-path>", "what to copy, or - for standard input", hostPathOrStream)
  .argument("<path>", "where to put it")
  .action(async (file, from, path, flags) =>
    Deno.exit(await (await change()).putCommand(file, from, path, flags))
  );

volumeCommand("mkdir", "Make a folder, and any that are missing above it", "disk.img /EFI/BOOT")
  .argument("<path>", "the folder")
  .action(async (file, path, flags) => (await change()).mkdirCommand(file, path, flags));

volumeCommand("rm", "Remove a file or a tree", "disk.img /home/notes -r")
  .argument("<path>", "what to remove")
  .option("-r, --recursive", "remove a folder with all that is in it")
  .action(async (file, path, flags) => (await change()).rmCommand(file, path, flags));

volumeCommand("check", "Say whether a volume is sound", "disk.img --repair")
  .option("--repair", "mend what a power cut can leave")
  .action(async (file, flags) => Deno.exit(await (await inspect()).checkCommand(file, flags)));

examples(hornero.command("build"), "build hello.ts -o hello.pso")
  .description("Make a program from a TypeScript, JavaScript or WebAssembly file")
  .argument("<source>", "the program's main file", hostPath)
  .requiredOption("-o, --output <file>", "the .pso file to write", hostPathOrStream)
  .action(async (source, { output }) =>
    (await import("./images/commands/build.ts")).buildCommand(source, output)
  );

try {
  await hornero.parseAsync(Deno.args.slice(fromTask ? 1 : 0), { from: "user" });
} catch (error) {
  Deno.exit(report(error));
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

function imageCommand(name: string, description: string, example: string): Command {
  return examples(image.command(name), `image ${name} ${example}`)
    .description(description)
    .argument("<file>", "the image", hostPath);
}

function volumeCommand(name: string, description: string, example: string): Command {
  return imageCommand(name, description, example)
    .option("--partition <n>", "which partition, numbered as Linux does", parsePartition);
}

function examples(command: Command, ...lines: string[]): Command {
  const name = fromTask ? "deno task" : "hornero";
  const text = lines.map((line) => `\n  ${name} ${line}`).join("");
  return command.addHelpText("after", `\nExample${lines.length > 1 ? "s" : ""}:${text}`);
}

/** A host path as typed, but from the user's folder. A final `/` or `/.` matters, and is kept. */
function hostPath(path: string): string {
  if (path === "") throw new InvalidArgumentError("A path cannot be empty.");
  const asTyped = !userFolder || userFolder === Deno.cwd() || isAbsolute(path);
  return asTyped ? path : userFolder + sep + path;
}

function hostPathOrStream(path: string): string {
  return path === "-" ? path : hostPath(path);
}

function absolutePath(path: string): string {
  return resolve(hostPath(path));
}

function cable(spec: string): string {
  return spec.replace(/(?<=^file:).+/s, absolutePath);
}

function once(parse: (text: string) => string): (text: string, earlier?: string) => string {
  return (text, earlier) => {
    if (earlier !== undefined) throw new InvalidArgumentError("The option is given twice.");
    return parse(text);
  };
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function parsePartition(text: string): number {
  if (!/^[1-9]\d{0,2}$/.test(text)) throw new InvalidArgumentError("Partitions count from 1.");
  return Number(text);
}

function parseSize(text: string): number {
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])(?:i?B)?|B)?$/i.exec(text) ?? [];
  const size = Number(count) * 1024 ** SIZE_UNITS.indexOf(unit.toUpperCase());
  if (!(size > 0)) throw new InvalidArgumentError("A size looks like 1440K, 64M or 2G.");
  if (size > Number.MAX_SAFE_INTEGER) throw new InvalidArgumentError("No disk is so large.");
  if (size % SECTOR_SIZE === 0) return size;
  throw new InvalidArgumentError("It must be whole sectors of 512 bytes. A floppy is 1440K.");
}

/** Tells the user what went wrong, and returns the exit status. A bug is thrown on, with its stack. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : Status.WRONG_CALL;
  // Closing an image can fail after its command has, and the user should hear of both.
  if (error instanceof SuppressedError) return report(error.suppressed) && report(error.error);
  if (!(error instanceof SystemError)) throw error;
  if (error.errno === Errno.EPIPE) return Status.READER_GONE;
  complain(error.message);
  return Status.FAILED;
}

function complain(message: string): void {
  console.error("hornero:", printable(message.trim().replace(/\n(?=\(Did you mean)/, " ")));
}
