/**
 * Output that the shell keeps in memory, as for `$(...)`.
 *
 * A built-in adds to it directly. A program is given a pipe, called a tap, which the shell must
 * read for as long as it waits for that program, or both would wait for ever once it is full.
 */
import { check, Errno } from "../../../../kernel/abi/errno.ts";
import { PIPE_CAPACITY } from "../../../../kernel/abi/limits.ts";
import { Ready } from "../../../../kernel/abi/syscalls.ts";
import * as sys from "../../../lib/sys.ts";
import { ShellError } from "../jumps.ts";
import { CLOSED, makePipe } from "./pipes.ts";
import { collectSignals } from "./signals.ts";
import { Stream } from "./streams.ts";

const MAX_CAPTURE_MIB = 32;
const MAX_CAPTURE = MAX_CAPTURE_MIB * 1024 * 1024;

/** The reading end of a pipe into a capture. */
export interface Tap {
  fd: number;
  capture: Capture;
}

const openTaps = new Set<Tap>();
let buffer: Uint8Array | undefined;

/** Bytes that commands have written. */
export class Capture extends Stream {
  #chunks: Uint8Array[] = [];
  #size = 0;

  constructor() {
    super(CLOSED);
  }

  /** Adds bytes, which it keeps. Past the limit it acts as a pipe whose reader has gone. */
  override write(bytes: Uint8Array): number {
    this.#size += bytes.length;
    if (this.#size > MAX_CAPTURE) return -Errno.EPIPE;
    this.#chunks.push(bytes);
    return bytes.length;
  }

  /** Makes a pipe into this capture, and gives its tap and its writing end. */
  openTap(): [Tap, number] {
    const [fd, writingEnd] = makePipe();
    const tap = { fd, capture: this };
    openTaps.add(tap);
    return [tap, writingEnd];
  }

  /** All the bytes, once the last program that could add to them has let go. */
  finish(stopsWaiting: () => boolean): Uint8Array {
    const taps = [...openTaps].filter((tap) => tap.capture === this);
    while (!drain(taps) && !stopsWaiting());
    taps.forEach(closeTap);
    if (this.#size > MAX_CAPTURE) {
      throw new ShellError(`$(...) gave more than ${MAX_CAPTURE_MIB} MiB`);
    }
    if (this.#chunks.length === 1) return this.#chunks[0]!;
    const bytes = new Uint8Array(this.#size);
    let at = 0;
    for (const chunk of this.#chunks) {
      bytes.set(chunk, at);
      at += chunk.length;
    }
    return bytes;
  }
}

/** Reads every tap until these have ended. It gives false if a signal came first. */
export function drain(taps: Tap[]): boolean {
  while (taps.some((tap) => openTaps.has(tap))) {
    const watches = [...openTaps].map((tap) => ({ tap, fd: tap.fd, events: Ready.READ, ready: 0 }));
    const result = sys.poll(watches);
    if (result === -Errno.EINTR) {
      collectSignals();
      return false;
    }
    check(result);
    for (const { tap, ready } of watches) if (ready) readTap(tap);
  }
  return true;
}

function readTap(tap: Tap): void {
  buffer ??= new Uint8Array(PIPE_CAPACITY);
  const count = sys.read(tap.fd, buffer);
  if (count === -Errno.EINTR) return;
  if (count <= 0 || tap.capture.write(buffer.slice(0, count)) < 0) closeTap(tap);
}

function closeTap(tap: Tap): void {
  if (openTaps.delete(tap)) sys.close(tap.fd);
}
