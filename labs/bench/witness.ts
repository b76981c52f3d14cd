/** What a kernel exercise is given on the bench: devices, mounts and a kernel that note each call. */
import { type Device, FileKind, type Kernel, type Mount } from "../api.ts";

/** How a device is to behave. */
export interface Manner {
  mode: number;
  references?: number;
  class?: FileKind;
  lacks?: ("read" | "write" | "seek" | "flush")[];
  /** What each operation returns. With `contents`, reads give it once those are used up. */
  result: number;
  contents?: Uint8Array;
}

/** A read gives no more than this, since it need not give all that is asked for. */
const LONGEST_READ = 50_000;

export class Witness {
  readonly given = this;
  spawned: Uint8Array | undefined;
  readonly #calls: string[] = [];

  run<T>(call: () => T): T {
    return call();
  }

  /** The calls since the last time, with a run of like ones as one. */
  takeCalls(): string[] {
    return this.#calls.splice(0);
  }

  device(name: string, manner: Manner): Device & { name: string } {
    const { mode, result, references = 0, lacks = [] } = manner;
    let { contents = new Uint8Array() } = manner;
    const device: Device & { name: string } = {
      name,
      class: manner.class ?? FileKind.FILE,
      references,
      mode,
      read: (into) => {
        this.#note(`${name}.read`);
        const part = contents.subarray(0, Math.min(into.length, LONGEST_READ));
        contents = contents.subarray(part.length);
        into.set(part);
        return part.length || result;
      },
      write: (bytes) => (this.#note(`${name}.write(${bytes.toHex()})`), result),
      seek: (position) => (this.#note(`${name}.seek(${position})`), result),
      flush: () => (this.#calls.push(`${name}.flush`), result),
    };
    for (const operation of lacks) delete device[operation];
    return device;
  }

  mount(path: string, opened: Device | number): Mount {
    return { path, open: (rest, mode) => (this.#note(`${path} opens ${rest}, ${mode}`), opened) };
  }

  /** `result` is the descriptor, or the process id. */
  kernel(opened: Device | number, result: number): Kernel {
    return {
      fs_open: (path, mode) => (this.#calls.push(`fs_open(${path}, ${mode})`), opened),
      device_descriptor: (device) => {
        this.#calls.push(`device_descriptor(${Object(device).name})`);
        if (result >= 0) device.references++;
        return result;
      },
      spawn: (file) => (this.#calls.push("spawn"), this.spawned = file.slice(), result),
    };
  }

  #note(call: string): void {
    if (call !== this.#calls.at(-1)) this.#calls.push(call);
  }
}
