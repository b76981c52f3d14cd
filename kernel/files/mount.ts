/**
 * A mounted volume: its file server, and what the kernel must remember when writes are lost.
 *
 * A file server's cache dies with it. The server counts its syncs and flags unsynced changes in its
 * endpoint, so the kernel knows whether anything was lost, and through which openings. Loss is never
 * silent: all who were there when it happened hear of it at their next sync, each once.
 */
import { Errno } from "../abi/errno.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import type { Openings } from "../abi/ipc/opening.ts";
import type { Caller } from "../abi/kernel_device.ts";
import { Request } from "../abi/requests.ts";
import type { Log } from "../log.ts";
import type { ServerLink } from "../servers/link.ts";

/** What `/proc/mounts` says of a volume. */
export interface MountInfo {
  path: string;
  device: string;
  type: string;
  readOnly: boolean;
}

/** One row of the mount table. */
export class Mount {
  readonly path: string;
  /** Its server's endpoint. */
  readonly number: number;
  /** Whether anything written to this volume has ever been lost with its server. */
  everLost = false;
  /** How many losses each process or family has heard of, or came too late for. */
  readonly #heard = new WeakMap<object, number>();

  constructor(readonly info: MountInfo, readonly server: ServerLink, openings: Openings, log: Log) {
    const { endpoint } = server;
    this.path = info.path;
    this.number = endpoint.number;
    server.onDeath = () => {
      if (!endpoint.swap(Status.UNSYNCED, 0)) return;
      const epoch = endpoint.count(Status.SYNCS) - 1;
      for (const opening of openings) {
        if (opening.server === this.number && opening.changedIn === epoch) opening.spoiled = 1;
      }
      endpoint.set(Status.LOSS, -Errno.EIO);
      endpoint.count(Status.LOSSES);
      this.everLost = true;
      log.add(`${this.path}: changes since the last sync may be lost`, true);
    };
  }

  get readOnly(): boolean {
    return this.info.readOnly || this.server.endpoint.get(Status.READ_ONLY) !== 0;
  }

  /** The failure behind a loss that one of `listeners` has not heard of, or 0. Now all have. */
  tell(...listeners: object[]): number {
    const losses = this.server.endpoint.get(Status.LOSSES);
    const unaware = listeners.filter((listener) => (this.#heard.get(listener) ?? 0) !== losses);
    for (const listener of unaware) this.#heard.set(listener, losses);
    return unaware.length > 0 ? this.server.endpoint.get(Status.LOSS) : 0;
  }

  /** Makes all changes safe. It also fails if nobody at all has heard of the last loss. */
  async sync(listeners: object[], caller: Caller, type = Request.SYNC): Promise<number> {
    if (this.server.state === "dormant") return 0;
    const { result } = await this.server.request({ type }, caller);
    return this.tell(this, ...listeners) || result;
  }
}
