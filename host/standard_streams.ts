/**
 * This process's standard streams, made to wait as ordinary ones do.
 *
 * Whether a stream waits is a flag that all who have it share, and a Node parent may turn it off at
 * any time. Deno then throws EAGAIN, and for standard output it does not say how much had gone out,
 * so the write cannot be tried again. So the flag is put back before each call, and during a long one.
 */
import { Errno } from "../kernel/abi/errno.ts";
import { hostErrno } from "./errors.ts";

/** The little of libuv's handle on a descriptor that is used here. */
interface Handle {
  open(descriptor: number): number;
  setBlocking(blocking: boolean): number;
}

interface NodeInternals {
  binding(name: "pipe_wrap"): { Pipe: new (type: number) => Handle };
}

const REMIND_EVERY_MS = 10;
const NAMES = /^\/(?:dev\/std(out|err)|(?:dev|proc\/self)\/fd\/([12]))$/;
const handles = new Map<number, Handle>();

/** Standard output or standard error. */
export class StandardOutput {
  readonly #stream: typeof Deno.stdout;

  constructor(readonly descriptor: 1 | 2) {
    this.#stream = descriptor === 1 ? Deno.stdout : Deno.stderr;
  }

  writeSync(bytes: Uint8Array): number {
    makeBlocking(this.descriptor);
    return this.#stream.writeSync(bytes);
  }

  async write(bytes: Uint8Array): Promise<number> {
    makeBlocking(this.descriptor);
    const reminder = setInterval(makeBlocking, REMIND_EVERY_MS, this.descriptor);
    try {
      return await this.#stream.write(bytes);
    } finally {
      clearInterval(reminder);
    }
  }
}

export const stdout: StandardOutput = new StandardOutput(1);
export const stderr: StandardOutput = new StandardOutput(2);

/** Standard input. A read that is refused has taken nothing, so it is simply made again. */
export const stdin = {
  readSync(into: Uint8Array): number | null {
    for (;;) {
      try {
        return Deno.stdin.readSync(into);
      } catch (error) {
        mendInput(error);
      }
    }
  },

  async read(into: Uint8Array): Promise<number | null> {
    for (;;) {
      try {
        return await Deno.stdin.read(into);
      } catch (error) {
        mendInput(error);
      }
    }
  },
};

/** The stream that a path such as `/dev/stdout` stands for. Deno will not open those by name. */
export function streamNamed(path: string): StandardOutput | undefined {
  const [, name, number] = NAMES.exec(path) ?? [];
  if (name === "out" || number === "1") return stdout;
  return name === "err" || number === "2" ? stderr : undefined;
}

function mendInput(error: unknown): void {
  if (hostErrno(error) !== Errno.EAGAIN || !makeBlocking(0)) throw error;
}

/** Returns whether it could. Windows has no such flag. */
function makeBlocking(descriptor: number): boolean {
  if (Deno.build.os === "windows") return false;
  if (!handles.has(descriptor)) {
    const { Pipe } = (process as unknown as NodeInternals).binding("pipe_wrap");
    handles.set(descriptor, new Pipe(0));
    handles.get(descriptor)!.open(descriptor);
  }
  return handles.get(descriptor)!.setBlocking(true) === 0;
}
