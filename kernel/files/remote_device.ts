/**
 * Devices that a server holds: each operation is one message.
 *
 * The kernel keeps the position, so that it outlives the server. The data stays in the caller's
 * window, and the server reads or fills it there.
 */
import { Caller, type CharDevice, type Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { AT_END, Request } from "../abi/requests.ts";
import { FileKind } from "../abi/stat.ts";
import { Control, Mode, Whence } from "../abi/syscalls.ts";
import type { Answer, Letter, ServerLink } from "../servers/link.ts";
import type { Leaf } from "./tree.ts";

/** What an open file and an open device have in common. */
export abstract class Remote implements CharDevice {
  readonly class: FileKind;
  references = 0;
  #cursor = 0;
  /** The last call that uses the cursor. The next one starts when it is done. */
  #turn = Promise.resolve(0);

  constructor(kind: FileKind, readonly path: string, public mode: number) {
    this.class = kind;
  }

  /** Sends a request about this device's handle. */
  protected abstract ask(letter: Letter, caller: Caller): Promise<Answer>;
  /** Returns a position if the device can be there, and otherwise the failure. */
  protected abstract allow(position: number, caller: Caller): Result;

  read(into: Uint8Array, caller: Caller, position?: number): Result {
    return this.#transfer(Request.READ, into, caller, position);
  }

  write(bytes: Uint8Array, caller: Caller, position?: number): Result {
    return this.#transfer(Request.WRITE, bytes, caller, position);
  }

  seek(offset: number, whence: Whence, caller: Caller): Result {
    return this.#inTurn(async () => {
      let base = whence === Whence.CURRENT ? this.#cursor : 0;
      if (whence === Whence.END) base = (await this.ask({ type: Request.SIZE }, caller)).result;
      if (base < 0) return base;
      const wanted = base + offset;
      if (wanted < 0 || !Number.isSafeInteger(wanted)) return -Errno.EINVAL;
      const position = await this.allow(wanted, caller);
      if (position >= 0) this.#cursor = position;
      return position;
    });
  }

  async query(type: Request, b: number, data: Uint8Array, caller: Caller): Promise<number> {
    return (await this.ask({ type, b, data }, caller)).result;
  }

  async flush(caller: Caller): Promise<number> {
    return (await this.ask({ type: Request.CLOSE }, caller)).result;
  }

  #transfer(type: Request, data: Uint8Array, caller: Caller, position?: number): Result {
    if (position !== undefined) return this.#transferAt(type, data, caller, position);
    return this.#inTurn(async () => {
      const append = type === Request.WRITE && this.mode & Mode.APPEND &&
        this.class === FileKind.FILE;
      const { result, extra } = await this.ask(
        { type, b: append ? AT_END : this.#cursor, data },
        caller,
      );
      if (result > 0) this.#cursor = append ? extra : this.#cursor + result;
      return result;
    });
  }

  async #transferAt(type: Request, data: Uint8Array, caller: Caller, at: number): Promise<number> {
    const b = await this.allow(at, caller);
    return b < 0 ? b : (await this.ask({ type, b, data }, caller)).result;
  }

  /** Processes that share a position take turns. A terminal's reader must not hold up its writer. */
  #inTurn(operation: () => Promise<number>): Promise<number> {
    if (this.class === FileKind.CHAR_DEVICE) return operation();
    return this.#turn = this.#turn.then(operation);
  }
}

/** Which device of which driver a name stands for. */
export interface DeviceInfo {
  driver: ServerLink;
  minor: number;
  kind: FileKind.CHAR_DEVICE | FileKind.BLOCK_DEVICE;
  /** A disk that a file server is using cannot also be written raw. */
  mounted: boolean;
}

/** The name of a driver's device. Each open gives a new `CharDevice`. */
export function deviceLeaf(info: DeviceInfo): Leaf {
  const { driver, minor, kind, mounted } = info;
  return {
    kind,
    async open(path, mode, caller) {
      if (mounted && mode & Mode.WRITE) return -Errno.EBUSY;
      const { result } = await driver.request(
        { type: Request.OPEN_DEVICE, a: minor, b: mode },
        caller,
      );
      return result < 0 ? result : new RemoteDevice(info, result, path, mode);
    },
    async size(caller) {
      if (kind !== FileKind.BLOCK_DEVICE) return 0;
      return (await driver.request({ type: Request.SIZE, a: minor }, caller)).result;
    },
  };
}

/** An open device. A driver's handles outlive the driver, so its restarts are not seen here. */
class RemoteDevice extends Remote {
  readonly #driver: ServerLink;
  readonly #handle: number;
  /** While it is a process group's terminal: who gets its signals, and the wait for the next. */
  #deliver: ((signal: number) => void) | undefined;
  #watching: Promise<void> | undefined;
  readonly #watcher = new Caller();

  constructor({ driver, kind }: DeviceInfo, handle: number, path: string, mode: number) {
    super(kind, path, mode);
    this.#driver = driver;
    this.#handle = handle;
  }

  protected ask(letter: Letter, caller: Caller): Promise<Answer> {
    letter.a = this.#handle;
    return this.#driver.request(letter, caller);
  }

  protected async allow(position: number, caller: Caller): Promise<number> {
    return (await this.ask({ type: Request.SEEK, b: position }, caller)).result;
  }

  async poll(events: number, caller: Caller): Promise<number> {
    return (await this.ask({ type: Request.POLL, b: events }, caller)).result;
  }

  async control(control: number, value: number, caller: Caller): Promise<number> {
    return (await this.ask({ type: Request.CONTROL, b: control, c: value }, caller)).result;
  }

  async takeTerminal(deliver: (signal: number) => void, caller: Caller): Promise<number> {
    const mode = await this.control(Control.GET_TERMINAL, 0, caller);
    if (mode < 0) return mode;
    this.#deliver = deliver;
    this.#watching ??= this.#watch();
    return 0;
  }

  override async flush(caller: Caller): Promise<number> {
    this.#watcher.cancel();
    await this.#watching;
    return super.flush(caller);
  }

  /** A driver cannot call the kernel, so the kernel keeps a question waiting with it. */
  async #watch(): Promise<void> {
    while (!this.#watcher.cancelled) {
      const { result } = await this.ask({ type: Request.WATCH }, this.#watcher);
      if (result < 0) return;
      this.#deliver?.(result);
    }
  }
}
