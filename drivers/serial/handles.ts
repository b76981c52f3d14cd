/**
 * The open handles of one serial port.
 *
 * A handle belongs to one call. When that ends the handle is cut off for good, so a program that
 * outlives its caller can neither read from the next one nor write to them.
 */

export const MAX_HANDLES = 64;

enum Standing {
  CLOSED,
  WRITER,
  READER,
  /** Cut off, and its process group has yet to be told. */
  HUNG_UP,
  DEAD,
}

/** A view of the handles in kept memory. */
export class Handles {
  readonly #standings: Uint8Array;

  constructor(keep: (size: number) => Uint8Array) {
    this.#standings = keep(MAX_HANDLES);
  }

  get anyLive(): boolean {
    return this.anyReader || this.#standings.includes(Standing.WRITER);
  }

  get anyReader(): boolean {
    return this.#standings.includes(Standing.READER);
  }

  /** A new handle, or -1 if all are taken. */
  open(reads: boolean): number {
    const handle = this.#standings.indexOf(Standing.CLOSED);
    if (handle >= 0) this.#standings[handle] = reads ? Standing.READER : Standing.WRITER;
    return handle;
  }

  close(handle: number): void {
    this.#standings[handle] = Standing.CLOSED;
  }

  isLive(handle: number): boolean {
    const standing = this.#standings[handle];
    return standing === Standing.READER || standing === Standing.WRITER;
  }

  /** Cuts off every live handle but the one to spare. */
  cutOff(spared?: number): void {
    for (let handle = 0; handle < MAX_HANDLES; handle++) {
      if (handle !== spared && this.isLive(handle)) this.#standings[handle] = Standing.HUNG_UP;
    }
  }

  /** True once, for a handle that has been cut off. */
  takeHangUp(handle: number): boolean {
    if (this.#standings[handle] !== Standing.HUNG_UP) return false;
    this.#standings[handle] = Standing.DEAD;
    return true;
  }
}
