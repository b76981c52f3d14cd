/**
 * A disk driver's disk, as a file server sees it: a `BlockDevice` whose calls are messages.
 *
 * They go straight to the driver, not through the kernel. If the driver dies, the message stays
 * where it is and the next driver answers it, so the caller only sees a slow call.
 */
import { type BlockDevice, checkRange } from "./block_device.ts";
import { check, Errno } from "./errno.ts";
import { type Message, NOBODY } from "./ipc/message.ts";
import { BlockInfo, Request } from "./requests.ts";
import type { Server } from "./server.ts";

/** Which disk of which driver. */
export interface DiskAddress {
  endpoint: number;
  minor: number;
}

/** A disk that a driver serves. */
export class RemoteDisk implements BlockDevice {
  readonly class = "block";
  references = 0;
  readonly size: number;
  readonly sectorSize: number;
  readonly readOnly: boolean;
  readonly #server: Server;
  readonly #address: DiskAddress;
  readonly #message: Message;
  readonly #window: Uint8Array;

  /** Throws a `SystemError` if the disk is not there. */
  constructor(server: Server, address: DiskAddress) {
    const { channel } = server;
    this.#server = server;
    this.#address = address;
    this.#message = channel.message(channel.self.number);
    this.#window = channel.memory.window(channel.self.number);
    // A predecessor may have left a request, which the driver still owns.
    server.waitFor(this.#settled);
    this.size = check(this.#call(Request.BLOCK_OPEN));
    this.sectorSize = this.#message.extra & ~BlockInfo.READ_ONLY;
    this.readOnly = (this.#message.extra & BlockInfo.READ_ONLY) !== 0;
  }

  read(position: number, into: Uint8Array): number {
    return this.#transfer(Request.BLOCK_READ, position, into);
  }

  write(position: number, bytes: Uint8Array): number {
    return this.#transfer(Request.BLOCK_WRITE, position, bytes);
  }

  sync(): number {
    return this.#call(Request.BLOCK_SYNC);
  }

  flush(): number {
    return 0;
  }

  /** Bytes in the RAM go by their address. Others pass through this server's window. */
  #transfer(request: Request, position: number, bytes: Uint8Array): number {
    const refusal = checkRange(this, position, bytes.length);
    if (refusal) return refusal;
    if (bytes.buffer === this.#window.buffer) return this.#call(request, position, bytes);
    for (let done = 0; done < bytes.length; done += this.#window.length) {
      const part = bytes.subarray(done, done + this.#window.length);
      const staged = this.#window.subarray(0, part.length);
      if (request === Request.BLOCK_WRITE) staged.set(part);
      const result = this.#call(request, position + done, staged);
      if (result < 0) return result;
      if (request === Request.BLOCK_READ) part.set(staged);
    }
    return bytes.length;
  }

  #call(request: Request, position = 0, data?: Uint8Array): number {
    const message = this.#message;
    this.#server.checkGeneration();
    message.prepare(request, this.#address.minor, position);
    message.cause = this.#server.cause;
    if (data) message.data = data;
    this.#server.channel.send(message, this.#address.endpoint);
    // Even a server that was told to stop waits here, because the DMA may still be under way.
    this.#server.waitFor(this.#settled);
    return message.holder === NOBODY ? message.result : -Errno.EIO;
  }

  readonly #settled = (): boolean => !this.#server.channel.awaits(this.#message);
}
