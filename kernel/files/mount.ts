/**
 * A mounted volume: its file server, and what the kernel must remember when that server dies.
 *
 * A file server's cache dies with it. The server counts its syncs and flags unsynced changes in its
 * endpoint, so the kernel knows whether anything was lost, and which writes. Loss is never silent.
 */
import type { Caller } from "../abi/char_device.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { Errno } from "../abi/errno.ts";
import { Request } from "../abi/requests.ts";
import { Mode } from "../abi/syscalls.ts";
import type { Log } from "../log.ts";
import { type Answer, type Letter, type ServerLink, UNANSWERED } from "../servers/link.ts";

/** What `/proc/mounts` says of a volume. */
export interface MountInfo {
  path: string;
  device: string;
  type: string;
  readOnly: boolean;
}

/** The requests that change nothing, and so can be asked again of a dead server's successor. */
const REPEATABLE = new Set([
  Request.READ,
  Request.READDIR,
  Request.STAT,
  Request.SIZE,
  Request.SPACE,
  Request.RESOLVE,
  Request.READLINK,
  Request.SYNC,
  Request.STOP,
]);

/** Whether a request can be sent again without harm. */
export function isRepeatable({ type, b = 0 }: Letter): boolean {
  return type === Request.OPEN ? !(b & (Mode.CREATE | Mode.TRUNCATE)) : REPEATABLE.has(type);
}

/** One row of the mount table. */
export class Mount {
  readonly path: string;
  /** Whether anything written to this volume has ever been lost. */
  everLost = false;
  /** The epochs that ended in a death rather than a sync. */
  readonly #lostEpochs = new Set<number>();
  #lossToReport = false;

  constructor(readonly info: MountInfo, readonly server: ServerLink, log: Log) {
    this.path = info.path;
    server.onDeath = () => {
      const { endpoint } = server;
      if (!endpoint.get(Status.UNSYNCED)) return;
      this.#lostEpochs.add(this.epoch);
      endpoint.count(Status.SYNCS);
      endpoint.set(Status.UNSYNCED, 0);
      this.everLost = this.#lossToReport = true;
      log.add(`${this.path}: changes since the last sync may be lost`, true);
    };
  }

  get readOnly(): boolean {
    return this.info.readOnly || this.server.endpoint.get(Status.READ_ONLY) !== 0;
  }

  /** The time between two syncs. Changes made in one epoch become safe, or are lost, together. */
  get epoch(): number {
    return this.server.endpoint.get(Status.SYNCS);
  }

  lost(epoch: number): boolean {
    return this.#lostEpochs.has(epoch);
  }

  /** Asks something that needs no open handle. */
  async request(letter: Letter, caller: Caller): Promise<Answer> {
    for (;;) {
      const answer = await this.server.request(letter, caller);
      if (answer.result !== UNANSWERED) return answer;
      if (!isRepeatable(letter)) return { ...answer, result: -Errno.EIO };
    }
  }

  /** Makes all changes safe. Fails, once, if any were lost since it was last asked. */
  async sync(caller: Caller): Promise<number> {
    if (this.server.state === "dormant") return 0;
    const { result } = await this.request({ type: Request.SYNC }, caller);
    const lost = this.#lossToReport;
    this.#lossToReport = false;
    return lost ? -Errno.EIO : result;
  }
}
