/** One run of one exercise's check: what it has to work with, and how it says what is wrong. */
import { fileURLToPath } from "node:url";
import { WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import type { StudentFile } from "../fittings/student.ts";
import type { Random } from "./random.ts";

/** The student's code is wrong. */
export class Failure extends Error {}
/** It is still running, and only the end of this process will stop it. */
export class Stuck extends Failure {}
/** It reached a `todo`. */
export class Unwritten extends Failure {}

/** A module's checks, by exercise. */
export type Checks = Record<number, (trial: Trial) => Promise<void>>;

const BYTES_SHOWN = 8;
/** A buffer lies this far inside a larger one, as it does in the machine's memory. */
const MARGIN = 18;
const UNTOUCHED = 0xa5;

export class Trial {
  /** What is undone when the check ends. */
  readonly stack = new AsyncDisposableStack();
  /** Adds to a failure what led to it. Whatever last started the student's code sets this. */
  explain = (failure: string): string => failure;

  /** `program` is the file as a `.pso`, if it is one. With `qemu`, a bench has QEMU's chips. */
  constructor(
    readonly file: StudentFile,
    readonly program: Uint8Array | undefined,
    readonly random: Random,
    readonly scratch: string,
    readonly qemu: boolean,
  ) {}

  /** The student's file, with the line at which a function of this name seems to start. */
  placeOf(name: string | undefined): string {
    const lines = Deno.readTextFileSync(fileURLToPath(this.file.url)).split("\n");
    const starts = [`^(export )?(function|const) ${name}\\b`, `^\\s+${name}(\\(.*\\{$|:)`];
    const line = starts.map((start) => lines.findIndex((text) => new RegExp(start).test(text)))
      .find((index) => index >= 0);
    return `${this.file.module}.ts${line === undefined ? "" : `:${line + 1}`}`;
  }
}

/** A value, as a message shows it. */
export function show(value: unknown): string {
  if (value instanceof Uint8Array) return `<${value.length} bytes>`;
  if ("reference" in Object(value)) return Object(value).name ?? "an object";
  if (value === WOULD_BLOCK) return "WOULD_BLOCK";
  if (typeof value === "number" && (-value) in Errno) return `${value} (${Errno[-value]})`;
  return typeof value === "string" || Array.isArray(value) ? JSON.stringify(value) : String(value);
}

/** Fails, with both sides in words. */
export function fail(what: string, got: string, expected: string): never {
  throw new Failure(`${what}\n  expected: ${expected}\n  got:      ${got}`);
}

export function expect(what: string, got: unknown, expected: unknown): void {
  if (show(got) !== show(expected)) fail(what, show(got), show(expected));
}

/** The assignment asks only that a failure be negative. `why` follows "although". */
export function expectRefusal(why: string, got: unknown): void {
  if (typeof got === "number" && got < 0) return;
  fail(`did not fail, although ${why}`, show(got), "a negative number");
}

export function expectBytes(what: string, got: Uint8Array, expected: Uint8Array): void {
  let at = 0;
  while (at < expected.length && got[at] === expected[at]) at++;
  if (at === expected.length && got.length === at) return;
  const sample = (bytes: Uint8Array): string =>
    `${bytes.slice(at, at + BYTES_SHOWN).toHex().replace(/../g, "$& ")}(of ${bytes.length} bytes)`;
  fail(`${what}, from byte ${at} on`, sample(got), sample(expected));
}

/** A buffer that the student's thread shares, holding `contents` or else that much rubbish. */
export function buffer(contents: Uint8Array | number): Uint8Array {
  const length = typeof contents === "number" ? contents : contents.length;
  const whole = new Uint8Array(new SharedArrayBuffer(length + 2 * MARGIN)).fill(UNTOUCHED);
  if (typeof contents !== "number") whole.set(contents, MARGIN);
  return whole.subarray(MARGIN, MARGIN + length);
}
