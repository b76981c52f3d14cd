/**
 * The loop of a file server: one volume, one request at a time.
 *
 * Changes are written back a moment after the first of them. Until then the server's endpoint says
 * that it holds some, so that if it dies the kernel can tell whose writes were lost. A write-back that
 * fails has nobody to answer, so it is counted there too, and the kernel reports it to later syncs.
 */
import { describeErrno, Errno, failure, SystemError } from "../../kernel/abi/errno.ts";
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { FIRST_PROCESS } from "../../kernel/abi/ipc/memory.ts";
import { ELSEWHERE, type Received, Request } from "../../kernel/abi/requests.ts";
import type { Server } from "../../kernel/abi/server.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import type { Volume } from "../volume.ts";
import { Elsewhere } from "../walk.ts";
import { performOnFile } from "./file_requests.ts";
import { performOnName } from "./name_requests.ts";
import { OpenFiles } from "./open_files.ts";
import { Paths } from "./paths.ts";
import { claimTemporary, emptyTemporary, makesTemporary } from "./temporary.ts";

const WRITE_BACK_MS = 2000;

/** The requests that change nothing, and so can be done again after a death in the middle. */
const REPEATABLE = new Set([
  Request.READ,
  Request.SEEK,
  Request.READDIR,
  Request.STAT,
  Request.SPACE,
  Request.EXTENDED_NAMES,
  Request.RESOLVE,
  Request.READLINK,
  Request.CLOSE,
  Request.SYNC,
  Request.STOP,
]);

/** Mounts a volume and serves it for ever. If it cannot be mounted, every answer gives the reason. */
export function serveFiles(server: Server, mount: () => Volume): never {
  const { self } = server.channel;
  const service = startService(server, mount);
  for (;;) {
    const seen = self.bell.rings;
    for (let message; (message = server.receive());) {
      const begunBefore = message.progress !== 0;
      message.progress = 1;
      const request = server.accept(message);
      server.workOn(message);
      server.answer(message, service.perform(request, begunBefore));
      server.workOn();
      service.idle();
    }
    self.bell.sleep(seen, service.idle());
  }
}

interface Service {
  /** A request that was `begunBefore` was left by a dead server, and may or may not have been done. */
  perform(request: Received, begunBefore: boolean): number;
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
      perform({ type, message }) {
        message.text = error.message;
        return type === Request.STOP || type === Request.SYNC ? 0 : -Errno.EIO;
      },
      idle: () => Infinity,
    };
  }
}

function changes({ type, b }: Received): boolean {
  return type === Request.OPEN ? (b & (Mode.CREATE | Mode.TRUNCATE)) !== 0 : !REPEATABLE.has(type);
}

class VolumeService implements Service {
  readonly #server: Server;
  readonly #volume: Volume;
  readonly #paths: Paths;
  readonly #files: OpenFiles;
  #writeBackAt = Infinity;
  /** Whether this is the root volume, and its `/tmp` has yet to be used. */
  #unclaimed: boolean;

  constructor(server: Server, volume: Volume) {
    this.#server = server;
    this.#volume = volume;
    this.#paths = new Paths(volume);
    this.#files = new OpenFiles(server.channel, volume);
    const { self } = server.channel;
    this.#unclaimed = self.get(Status.ROOT) !== 0;
    try {
      // A successor finds requests already counted, and `/tmp` in use.
      if (this.#unclaimed && self.get(Status.REQUESTS) === 0) emptyTemporary(volume);
    } catch (error) {
      server.log(`cannot empty /tmp: ${describeErrno(failure(error))}`, true);
    }
    this.#publish();
  }

  perform(request: Received, begunBefore: boolean): number {
    const { channel } = this.#server;
    const changing = changes(request);
    const opening = request.opening?.server === channel.self.number ? request.opening : undefined;
    let result: number;
    try {
      if (changing && begunBefore && opening) opening.spoiled = 1;
      result = changing && begunBefore ? -Errno.EIO : this.#carryOut(request);
    } catch (error) {
      result = error instanceof Elsewhere ? handBack(request, error) : failure(error);
    }
    this.#publish();
    if (changing && this.#writeBackAt !== Infinity) {
      const changed = request.type === Request.OPEN ? channel.openings.find(result) : opening;
      if (changed) changed.changedIn = channel.self.get(Status.SYNCS);
    }
    return result;
  }

  idle(): number {
    if (this.#writeBackAt === Infinity) return Infinity;
    const left = this.#writeBackAt - performance.now();
    if (left > 0) return left;
    const complaint = this.#save(() => this.#volume.sync());
    if (complaint) this.#server.log(`cannot write back: ${complaint.message}`);
    this.#publish();
    // After a failure it is the next change, not the clock, that brings another try.
    return this.#writeBackAt = Infinity;
  }

  #carryOut(request: Received): number {
    const { type, message } = request;
    const volume = this.#volume;
    if (this.#unclaimed && makesTemporary(request)) {
      this.#unclaimed = false;
      claimTemporary(volume);
    }
    if (type === Request.CLOSE) return this.#files.close(request);
    if (type !== Request.SYNC && type !== Request.STOP) {
      return performOnFile(volume, this.#paths, this.#files, request) ??
        performOnName(volume, this.#paths, this.#files, request);
    }
    if (message.sender >= FIRST_PROCESS) return -Errno.EPERM;
    const complaint = this.#save(() => type === Request.SYNC ? volume.sync() : volume.unmount());
    return complaint ? -complaint.errno : 0;
  }

  /** What failed to reach the disk may be anybody's, so all who sync must hear of it. */
  #save(action: () => void): SystemError | undefined {
    try {
      action();
    } catch (error) {
      const { self } = this.#server.channel;
      self.set(Status.LOSS, failure(error));
      self.count(Status.LOSSES);
      return error as SystemError;
    }
  }

  /** Tells the kernel, before any answer does, what a death would now lose. */
  #publish(): void {
    const { self } = this.#server.channel;
    const { unsynced, readOnlyReason } = this.#volume;
    if (unsynced !== Boolean(self.get(Status.UNSYNCED))) {
      if (!unsynced) self.count(Status.SYNCS);
      self.set(Status.UNSYNCED, Number(unsynced));
    }
    if (readOnlyReason !== undefined) self.set(Status.READ_ONLY, 1);
    if (!unsynced) this.#writeBackAt = Infinity;
    else if (this.#writeBackAt === Infinity) this.#writeBackAt = performance.now() + WRITE_BACK_MS;
  }
}

function handBack({ message }: Received, { rest, links }: Elsewhere): number {
  message.text = rest;
  message.extra = links;
  return ELSEWHERE;
}
