/**
 * An open file or folder on a volume.
 *
 * A handle dies with its file server. The file is then opened again by its path, unseen, unless its
 * own writes may have been lost or the path now names something else. Then it gives EIO for good.
 */
import type { Caller } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { Request } from "../abi/requests.ts";
import { Mode } from "../abi/syscalls.ts";
import { type Answer, failed, type Letter, UNANSWERED } from "../servers/link.ts";
import { isRepeatable, type Mount } from "./mount.ts";
import { Remote } from "./remote_device.ts";

const NEVER = -1;

/** A file server's file, as a character device. */
export class RemoteFile extends Remote {
  readonly #mount: Mount;
  readonly #pathOnVolume: string;
  readonly #handle: number;
  /** How many times the server had restarted when it gave the handle. */
  #restarts: number;
  #changedIn = NEVER;
  #broken = false;

  /** `opened` is the server's answer to `OPEN`. */
  constructor(mount: Mount, opened: Answer, mode: number) {
    super(opened.extra, mount.path + opened.text, mode);
    this.#mount = mount;
    this.#pathOnVolume = opened.text;
    this.#handle = opened.result;
    this.#restarts = mount.server.restarts;
    if (mode & (Mode.CREATE | Mode.TRUNCATE)) this.#changedIn = mount.epoch;
  }

  override async query(
    type: Request,
    b: number,
    data: Uint8Array,
    caller: Caller,
  ): Promise<number> {
    if (type !== Request.SYNC) return super.query(type, b, data, caller);
    const result = await this.#mount.sync(caller);
    return this.#spoiled ? -Errno.EIO : result;
  }

  override async flush(caller: Caller): Promise<number> {
    await this.#mount.server.restarting;
    if (this.#restarts === this.#mount.server.restarts) await super.flush(caller);
    return this.#spoiled ? -Errno.EIO : 0;
  }

  protected allow(position: number): number {
    return position;
  }

  protected async ask(letter: Letter, caller: Caller): Promise<Answer> {
    const { server } = this.#mount;
    letter.a = this.#handle;
    for (;;) {
      if (server.restarting) await server.restarting;
      if (this.#spoiled) return failed(Errno.EIO);
      if (this.#restarts !== server.restarts) {
        await this.#reopen(caller);
        continue;
      }
      const answer = await server.request(letter, caller);
      const changes = !isRepeatable(letter) && letter.type !== Request.CLOSE;
      if (answer.result !== UNANSWERED) {
        if (changes) this.#changedIn = this.#mount.epoch;
        return answer;
      }
      if (letter.type === Request.CLOSE) return answer;
      this.#broken ||= changes;
    }
  }

  get #spoiled(): boolean {
    return this.#broken || this.#mount.lost(this.#changedIn);
  }

  async #reopen(caller: Caller): Promise<void> {
    const { server } = this.#mount;
    const letter = { type: Request.OPEN, b: Mode.READ | Mode.NO_FOLLOW, text: this.#pathOnVolume };
    const { result } = await this.#mount.request(letter, caller);
    // Another process that shares this file may have been here at the same time.
    const wanted = result === this.#handle && this.#restarts !== server.restarts;
    if (result !== this.#handle) this.#broken = true;
    if (wanted) this.#restarts = server.restarts;
    else if (result >= 0) await server.request({ type: Request.CLOSE, a: result }, caller);
  }
}
