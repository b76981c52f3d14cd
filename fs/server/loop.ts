/**
 * The loop of a file server: one volume, one request at a time.
 *
 * Changes are written back a moment after the first of them. Until then the server's endpoint says
 * that it holds some, so that if it dies the kernel can tell whose writes were lost. A write-back that
 * fails has nobody to answer, and is reported by the next sync instead.
 */
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { Errno, failure, SystemError } from "../../kernel/abi/errno.ts";
import type { Message } from "../../kernel/abi/ipc/message.ts";
import { ELSEWHERE, Request } from "../../kernel/abi/requests.ts";
import type { Server } from "../../kernel/abi/server.ts";
import type { Volume } from "../volume.ts";
import { Elsewhere } from "../walk.ts";
import { performOnFile } from "./file_requests.ts";
import { performOnName } from "./name_requests.ts";

const WRITE_BACK_MS = 2000;

/** Mounts a volume and serves it for ever. If it cannot be mounted, every answer gives the reason. */
export function serveFiles(server: Server, mount: () => Volume): never {
  const { self } = server.channel;
  const service = startService(server, mount);
  for (;;) {
    const seen = self.bell.rings;
    for (let message; (message = server.receive());) {
      server.accept(message);
      server.workOn(message);
      server.answer(message, service.perform(message));
      server.workOn();
      service.idle();
    }
    self.bell.sleep(seen, service.idle());
  }
}

interface Service {
  perform(message: Message): number;
  /** Does what is due, and returns the milliseconds until more is. */
  idle(): number;
}

function startService(server: Server, mount: () => Volume): Service {
  server.workOn();
  try {
    return new VolumeService(server, mount());
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    server.log(`cannot mount: ${error.message}`, true);
    return {
      perform(message) {
        message.text = error.message;
        return message.type === Request.STOP || message.type === Request.SYNC ? 0 : -Errno.EIO;
      },
      idle: () => Infinity,
    };
  }
}

class VolumeService implements Service {
  readonly #server: Server;
  readonly #volume: Volume;
  #writeBackAt = Infinity;
  #unreported = 0;

  constructor(server: Server, volume: Volume) {
    this.#server = server;
    this.#volume = volume;
    this.#publish();
  }

  perform(message: Message): number {
    try {
      if (message.type !== Request.SYNC && message.type !== Request.STOP) {
        return performOnFile(this.#volume, message) ?? performOnName(this.#volume, message);
      }
      const earlier = this.#unreported;
      this.#unreported = 0;
      if (message.type === Request.SYNC) this.#volume.sync();
      else this.#volume.unmount();
      return earlier;
    } catch (error) {
      if (!(error instanceof Elsewhere)) return failure(error);
      message.text = error.rest;
      message.extra = error.links;
      return ELSEWHERE;
    } finally {
      this.#publish();
    }
  }

  idle(): number {
    if (this.#writeBackAt === Infinity) return Infinity;
    const left = this.#writeBackAt - performance.now();
    if (left > 0) return left;
    try {
      this.#volume.sync();
    } catch (error) {
      this.#unreported = failure(error);
      this.#server.log(`cannot write back: ${(error as Error).message}`);
    }
    this.#publish();
    // After a failure it is the next change, not the clock, that brings another try.
    return this.#writeBackAt = Infinity;
  }

  /** Tells the kernel, before any answer does, what a death would now lose. */
  #publish(): void {
    const { self } = this.#server.channel;
    const { unsynced, readOnlyReason } = this.#volume;
    if (!unsynced && self.get(Status.UNSYNCED)) self.count(Status.SYNCS);
    self.set(Status.UNSYNCED, Number(unsynced));
    if (readOnlyReason !== undefined) self.set(Status.READ_ONLY, 1);
    if (!unsynced) this.#writeBackAt = Infinity;
    else if (this.#writeBackAt === Infinity) this.#writeBackAt = performance.now() + WRITE_BACK_MS;
  }
}
