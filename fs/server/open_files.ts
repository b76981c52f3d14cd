/**
 * A file server's open files. A handle is simply the file's number, while it is held.
 *
 * A hold dies with its server, and the opening does not. So the successor opens the file again by its
 * path, unseen, unless the path now names something else. Then the opening gives EIO for good.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Channel } from "../../kernel/abi/ipc/channel.ts";
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import type { Opening } from "../../kernel/abi/ipc/opening.ts";
import type { Received } from "../../kernel/abi/requests.ts";
import type { Inode, Volume } from "../volume.ts";
import { Elsewhere, type Found, walk } from "../walk.ts";

/** The openings on one volume, for one incarnation of its server. */
export class OpenFiles {
  /** The server's endpoint, which is also the volume's device number. */
  readonly server: number;
  readonly #channel: Channel;
  readonly #volume: Volume;
  readonly #generation: number;

  constructor(channel: Channel, volume: Volume) {
    this.server = channel.self.number;
    this.#channel = channel;
    this.#volume = volume;
    this.#generation = channel.self.get(Status.GENERATION);
  }

  /** Opens a file for the sender of a request, and returns the opening's key. */
  open({ message, b: mode }: Received, file: Inode, { kind, path }: Found): number {
    this.#volume.hold(file);
    const opening = this.#channel.openings.add(message.sender, this.server, file, kind, mode);
    opening.generation = this.#generation;
    opening.path = path;
    return opening.key;
  }

  /** The opening that a request is about. Throws unless it can be used. */
  of({ opening }: Received): Opening {
    if (opening?.server !== this.server) throw new SystemError(Errno.EBADF);
    if (opening.generation !== this.#generation && !opening.spoiled) this.#reopen(opening);
    if (opening.spoiled) throw new SystemError(Errno.EIO);
    return opening;
  }

  close({ opening, message }: Received): number {
    const ours = opening?.server === this.server;
    if (!ours || opening.owner !== message.sender) return -Errno.EBADF;
    const { handle, generation, spoiled } = opening;
    let result = spoiled ? -Errno.EIO : 0;
    try {
      if (generation === this.#generation) this.#volume.release(handle);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      result = -error.errno;
    }
    opening.free();
    return result;
  }

  #reopen(opening: Opening): void {
    let file: Inode | undefined;
    try {
      file = walk(this.#volume, opening.path, { follow: false, refuseLinks: false }).file;
    } catch (error) {
      if (!(error instanceof SystemError || error instanceof Elsewhere)) throw error;
    }
    if (file !== opening.handle) return void (opening.spoiled = 1);
    this.#volume.hold(file);
    opening.generation = this.#generation;
  }
}
