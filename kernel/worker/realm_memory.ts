/**
 * The cap on a process's buffers, which V8's own heap limit does not count.
 *
 * `capBuffers` is copied into each realm as source text, where it wraps the constructors. It stops a
 * program that asks for too much. It cannot stop one that sets out to get round it.
 */
import process from "node:process";
import vm from "node:vm";
import { MAX_MEMORY } from "../abi/limits.ts";

/** Whether this worker's live buffers, with `more` bytes on top, are within the cap. */
export function hasRoomFor(more: number): boolean {
  const fits = (): boolean => Deno.memoryUsage().external + more <= MAX_MEMORY;
  if (fits()) return true;
  collectGarbage();
  return fits();
}

let collect: (() => void) | undefined;

/** V8 gives `gc` only to a realm that is made while its flag is on. */
function collectGarbage(): void {
  if (!collect) {
    const { setFlagsFromString } = process.getBuiltinModule("node:v8");
    setFlagsFromString("--expose-gc");
    collect = vm.runInNewContext("gc") as () => void;
    setFlagsFromString("--no-expose-gc");
  }
  // The first finds the dead buffers, and the second waits until they have been freed.
  collect();
  collect();
}

/** Makes the realm's buffers throw a `RangeError` rather than take more than `cap` bytes. */
export function capBuffers(hasRoom: (more: number) => boolean, cap: number): void {
  "use strict";
  type Maker = new (...args: unknown[]) => object;
  const {
    construct,
    defineProperty,
    getOwnPropertyDescriptor,
    getPrototypeOf,
    ownKeys,
    setPrototypeOf,
  } = Reflect;
  const { isView } = ArrayBuffer;
  const Refusal = RangeError;
  const WASM_PAGE = 65536;
  /** Asking the worker is slow, so it is asked only after this many bytes. */
  const STEP = cap / 16;
  let sinceAsked = 0;
  /** The bytes of the kinds that V8 does not count. They are never given back. */
  let uncounted = 0;

  function charge(bytes: number, counted: boolean): void {
    if (!(bytes > 0) || (sinceAsked += bytes) < STEP && counted) return;
    let fits = false;
    try {
      fits = hasRoom(uncounted + bytes);
    } catch {
      // The stack ran out in the worker's code, and that error is not the program's to see.
    }
    if (!fits) {
      throw new Refusal(`out of memory: a process may have ${cap / 2 ** 20} MiB of buffers`);
    }
    sinceAsked = 0;
    if (!counted) uncounted += bytes;
  }

  /** Replaces a constructor with one that first calls `before`, which may change the first argument. */
  function wrap(
    owner: object,
    name: string,
    before: (first: unknown, second: unknown) => unknown,
  ): void {
    const Original = (owner as Record<string, Maker>)[name]!;
    function Wrapper(first: unknown, second: unknown, third: unknown): object {
      first = before(first, second);
      if ((new.target as unknown) === Wrapper) return new Original(first, second, third);
      return construct(Original, [first, second, third], new.target);
    }
    for (const key of ownKeys(Original)) {
      defineProperty(Wrapper, key, getOwnPropertyDescriptor(Original, key)!);
    }
    setPrototypeOf(Wrapper, getPrototypeOf(Original));
    defineProperty(Original.prototype, "constructor", { value: Wrapper });
    defineProperty(owner, name, { value: Wrapper });
  }

  for (
    const kind
      of "Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float16 Float32 Float64 BigInt64 BigUint64"
        .split(" ")
  ) {
    const name = `${kind}Array`;
    const width =
      (globalThis as unknown as Record<string, Int8ArrayConstructor>)[name]!.BYTES_PER_ELEMENT;
    wrap(globalThis, name, (first) => {
      if (typeof first === "number") charge(first * width, true);
      else if (isView(first)) charge((first as Uint8Array).length * width, true);
      return first;
    });
  }
  for (const name of ["ArrayBuffer", "SharedArrayBuffer"]) {
    wrap(globalThis, name, (size, options) => {
      const most = (options as { maxByteLength?: number } | undefined)?.maxByteLength;
      charge(Number(most ?? size), name === "ArrayBuffer" && most === undefined);
      return size;
    });
  }
  wrap(WebAssembly, "Memory", (given) => {
    const limits = { ...given as WebAssembly.MemoryDescriptor };
    charge(Number(limits.initial) * WASM_PAGE, false);
    return { ...limits, maximum: Math.min(Number(limits.maximum ?? Infinity), cap / WASM_PAGE) };
  });
}
