/** A system call as `strace` and a trace file show it. */
import { describeResult } from "../abi/ipc/trace.ts";
import { Control, Mode, Syscall, Whence } from "../abi/syscalls.ts";
import { decodeText, printable } from "../abi/text.ts";
import type { Call } from "./task.ts";

const BYTES_SHOWN = 32;

type Show = (call: Call, result: number) => unknown[];

const paths = ({ text }: Call): string[] => text.split("\0").map(quote);
const file = (call: Call): unknown[] => call.text ? paths(call) : [call.a];
const one: Show = ({ a }) => [a];
const two: Show = ({ a, b }) => [a, b];

/** A call that is not here shows its path, if it has one. */
const ARGUMENTS: Partial<Record<Syscall, Show>> = {
  [Syscall.LOADED]: one,
  [Syscall.EXIT]: one,
  [Syscall.WAIT]: one,
  [Syscall.KILL]: two,
  [Syscall.SLEEP]: one,
  [Syscall.CLOCK]: one,
  [Syscall.CATCH]: one,
  [Syscall.UMASK]: one,
  [Syscall.IGNORE]: one,
  [Syscall.OPEN]: (call) => [...paths(call), modeNames(call.a)],
  [Syscall.CLOSE]: one,
  [Syscall.READ]: (call, count) => transfer(call, call.output, count),
  [Syscall.WRITE]: (call) => transfer(call, call.input, call.input.length),
  [Syscall.SEEK]: ({ a, b, c }) => [a, b, Whence[c] ?? c],
  [Syscall.CONTROL]: ({ a, b, c }) => [a, Control[b] ?? b, c],
  [Syscall.DUP]: two,
  [Syscall.COPY]: two,
  [Syscall.POLL]: one,
  [Syscall.STAT]: file,
  [Syscall.SET_ATTRIBUTES]: file,
  [Syscall.TRUNCATE]: (call) => [...file(call), call.b],
  [Syscall.SPACE]: file,
  [Syscall.READDIR]: two,
  [Syscall.SYNC]: one,
};

/** A call that has finished, with its result if it has one. */
export function describeCall(call: Call, result: number | undefined): string {
  const name = Syscall[call.type]?.toLowerCase() ?? `call_${call.type}`;
  const shown = ARGUMENTS[call.type]?.(call, result ?? 0) ?? (call.text ? paths(call) : []);
  return `${name}(${shown.join(", ")})${
    result === undefined ? "" : ` = ${describeResult(result)}`
  }`;
}

function transfer({ a: fd, b: position }: Call, data: Uint8Array, moved: number): unknown[] {
  const text = quote(decodeText(data, 0, Math.min(moved, BYTES_SHOWN)));
  const sample = moved > BYTES_SHOWN ? `${text}...` : text;
  return [fd, sample, data.length, ...position < 0 ? [] : [`at ${position}`]];
}

function quote(text: string): string {
  return `"${printable(text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n"))}"`;
}

function modeNames(mode: number): string {
  const names = Object.entries(Mode).filter(([, bit]) => typeof bit === "number" && mode & bit);
  return names.map(([name]) => name).join("|") || String(mode);
}
