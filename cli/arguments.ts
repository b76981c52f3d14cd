/** What the commands share: how paths and sizes are typed, and how examples are shown. */
import { type Command, InvalidArgumentError } from "./parser/command.ts";

/** `node:path` would know, but takes longer to load than most of `image` takes to run. */
const ABSOLUTE = Deno.build.os === "windows" ? /^([a-z]:|[/\\])/i : /^\//;
const SECTOR_SIZE = 512;
const SIZE_UNITS = ["", "K", "M", "G", "T"];
const SIZE_EXAMPLES = "A size looks like 1440K, 64M or 2G.";

// A task runs in the checkout, and leaves the user's own folder in INIT_CWD. Any other parent may
// have left a stale value there, so our tasks mark themselves.
export const fromTask: boolean = Deno.args[0] === "--task";
const userFolder = fromTask ? Deno.env.get("INIT_CWD") : undefined;

export function examples(command: Command, ...lines: string[]): Command {
  const name = fromTask ? "deno task" : "hornero";
  const text = lines.map((line) => `\n  ${name} ${line}`).join("");
  command.footer = `Example${lines.length > 1 ? "s" : ""}:${text}`;
  return command;
}

/** A host path as typed, but from the user's folder. A final `/` or `/.` matters, and is kept. */
export function hostPath(path: string): string {
  if (path === "") throw new InvalidArgumentError("A path cannot be empty.");
  const asTyped = !userFolder || userFolder === Deno.cwd() || ABSOLUTE.test(path);
  return asTyped ? path : `${userFolder}/${path}`;
}

export function hostPathOrStream(path: string): string {
  return path === "-" ? path : hostPath(path);
}

export function absolutePath(path: string): string {
  return process.getBuiltinModule("node:path").resolve(hostPath(path));
}

export function once(parse: (text: string) => string): (text: string, earlier?: string) => string {
  return (text, earlier) => {
    if (earlier !== undefined) throw new InvalidArgumentError("The option is given twice.");
    return parse(text);
  };
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A number of bytes, which may be 0. */
export function parseBytes(text: string): number {
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])(?:i?B)?|B)?$/i.exec(text) ?? [];
  const size = Number(count) * 1024 ** SIZE_UNITS.indexOf(unit.toUpperCase());
  if (Number.isNaN(size)) throw new InvalidArgumentError(SIZE_EXAMPLES);
  if (size > Number.MAX_SAFE_INTEGER) throw new InvalidArgumentError("No disk is so large.");
  return size;
}

/** The size of a disk or a volume. */
export function parseSize(text: string): number {
  const size = parseBytes(text);
  if (size === 0) throw new InvalidArgumentError(SIZE_EXAMPLES);
  if (size % SECTOR_SIZE === 0) return size;
  throw new InvalidArgumentError("It must be whole sectors of 512 bytes. A floppy is 1440K.");
}
