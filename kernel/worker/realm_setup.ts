/**
 * The code that runs inside each new realm, before the program.
 *
 * `setUpRealm` is copied into the realm as source text, so it can use nothing from around it. It is
 * the only code there that holds an object of the worker's own realm, `host`, and it must never let
 * one slip: not as a value, not as an error, and not through a built-in that the program has replaced.
 */

/** What the worker does for a realm. Only primitives and the realm's own objects pass either way. */
export interface RealmHost {
  /** Gives -Infinity once the process has ended. */
  trap(
    call: number,
    a: number,
    b: number,
    c: number,
    text: string,
    input: unknown,
    output: unknown,
  ): number;
  /** Gives a syntax error's message, or else nothing, with the script's outcome in `outcome`. */
  evaluate(source: string, fileName: string, outcome: Outcome): string | undefined;
  keepCompiled(module: WebAssembly.Module, bytes: unknown): void;
  /** A line of a stack, or nothing if the frame is the worker's own. */
  describeFrame(frame: Frame): string;
}

/** One call on a stack. */
export interface Frame {
  getFileName(): string | null | undefined;
}

/** How a script ended. */
export interface Outcome {
  threw: boolean;
  value: unknown;
}

/** What a realm does for the worker. */
export interface RealmEntry {
  /** Makes the global `hornero`, and calls `main`. The strings are joined by NULs. */
  start(main: () => Promise<void>, args: string, environment: string, module?: Uint8Array): void;
  /** A value that nobody caught, as text. */
  describe(thrown: unknown): string;
  /** Whether `main` has finished. */
  finished: boolean;
}

/** Closes the ways out of a fresh realm, and gives it its system calls. */
export function setUpRealm(host: RealmHost): RealmEntry {
  "use strict";
  const { defineProperty, freeze } = Object;
  const { Module, Instance } = WebAssembly;
  const [Overflow, BadSyntax] = [RangeError, SyntaxError];
  const fix = (object: object, name: string, value: unknown): unknown =>
    defineProperty(object, name, { value, writable: false, configurable: false });

  // Deno hands this hook objects of the worker's realm, so the program must not supply its own.
  fix(globalThis, "Error", Error);
  fix(Error, "prepareStackTrace", (error: Error, frames: Frame[]): string => {
    let stack = "";
    try {
      stack = `${error}`;
      for (let index = 0; index < frames.length; index++) {
        stack += host.describeFrame(frames[index]!);
      }
    } catch {
      // The stack ran out, perhaps in the worker's code. That error is not the program's to see.
    }
    return stack;
  });

  // These call back from the worker's event loop, where they would outlive the process.
  const global = globalThis as Record<string, unknown>;
  delete global.FinalizationRegistry;
  delete global.console;
  delete (Atomics as Partial<Atomics>).waitAsync;
  global.queueMicrotask = (job: () => void): void => void Promise.resolve().then(job);
  const wasm = WebAssembly as Record<string, unknown>;
  delete wasm.compileStreaming;
  delete wasm.instantiateStreaming;
  wasm.compile = (bytes: BufferSource) => Promise.try(() => new Module(bytes));
  wasm.instantiate = (source: BufferSource | WebAssembly.Module, imports?: WebAssembly.Imports) =>
    Promise.try(() => {
      if (source instanceof Module) return new Instance(source, imports);
      const module = new Module(source as BufferSource);
      return { module, instance: new Instance(module, imports) };
    });

  /** Thrown to unwind the stack of a process that has ended. */
  const ended = freeze({ name: "ProcessEnded", message: "the process has ended" });
  const overflow = (): Error => new Overflow("Maximum call stack size exceeded");

  function trap(
    call: number,
    a = 0,
    b = 0,
    c = 0,
    text = "",
    input?: unknown,
    output?: unknown,
  ): number {
    call = +call, a = +a, b = +b, c = +c, text = `${text}`;
    let result: number;
    try {
      result = host.trap(call, a, b, c, text, input, output);
    } catch {
      throw overflow();
    }
    if (result === -Infinity) throw ended;
    return result;
  }

  function evaluate(source: string, fileName: string): unknown {
    source = `${source}`, fileName = `${fileName}`;
    const outcome: Outcome = { threw: false, value: undefined };
    let syntaxError: string | undefined;
    try {
      syntaxError = host.evaluate(source, fileName, outcome);
    } catch {
      throw overflow();
    }
    if (syntaxError !== undefined) throw new BadSyntax(syntaxError);
    if (outcome.threw) throw outcome.value;
    return outcome.value;
  }

  function compile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
    const module = new Module(bytes);
    try {
      host.keepCompiled(module, bytes);
    } catch {
      throw overflow();
    }
    return module;
  }

  const entry: RealmEntry = {
    finished: false,
    start(main, args, environment, module) {
      const strings = (joined: string): string[] => joined.split("\0").slice(0, -1);
      const hornero = {
        args: strings(args),
        environment: strings(environment),
        module: module && new Uint8Array(module),
        trap,
        evaluate,
        compile,
      };
      fix(globalThis, "hornero", freeze(hornero));
      (async () => {
        await main();
        entry.finished = true;
      })();
    },
    describe(thrown) {
      try {
        const stack = (thrown as Error | undefined)?.stack;
        return typeof stack === "string" ? stack : `Uncaught ${String(thrown)}`;
      } catch {
        return "Uncaught value that cannot be shown";
      }
    },
  };
  return entry;
}
