/** The commands that `xargs` has running, and what their statuses come to. */
import { check } from "../../../kernel/abi/errno.ts";
import { SIGNALLED } from "../../../kernel/abi/syscalls.ts";
import { startOrExit } from "../../lib/processes/launch.ts";
import { exit, warn } from "../../lib/program/program.ts";
import * as sys from "../../lib/sys.ts";

const SOME_FAILED = 123;
const GAVE_UP = 124;
const WAS_SIGNALLED = 125;
/** A command ends with this to stop `xargs`. */
const STOP = 255;
const LAST_SIGNAL = 31;

/** Runs up to `most` commands at once. */
export class Jobs {
  status = 0;
  /** The pid in each place that is taken. */
  readonly #places: (number | undefined)[] = [];
  #name = "";

  /** Each command gets `descriptors`, and the number of its place in `placeVariable`. */
  constructor(
    readonly most: number,
    readonly descriptors: number[],
    readonly placeVariable: string | undefined,
  ) {}

  start(args: string[]): void {
    const free = this.#places.indexOf(undefined);
    const place = free < 0 ? this.#places.length : free;
    if (this.placeVariable) sys.environment.set(this.placeVariable, String(place));
    this.#name = args[0]!;
    this.#places[place] = startOrExit(args, { descriptors: this.descriptors });
    this.waitUntil(this.most - 1);
  }

  /** Waits until no more than `count` are running. After a status that stops `xargs`, it exits. */
  waitUntil(count: number): void {
    const stopped = () => this.status > SOME_FAILED;
    while (this.#places.filter(Boolean).length > (stopped() ? 0 : count)) {
      const ended = { status: 0 };
      this.#places[this.#places.indexOf(check(sys.reap(-1, ended)))] = undefined;
      this.status = Math.max(this.status, this.#judge(ended.status));
    }
    if (stopped()) exit(this.status);
  }

  #judge(status: number): number {
    const signalled = status > SIGNALLED && status <= SIGNALLED + LAST_SIGNAL;
    if (status !== STOP && !signalled) return status && SOME_FAILED;
    warn(
      `${this.#name}: ended by ${signalled ? `signal ${status - SIGNALLED}` : `status ${STOP}`}`,
    );
    return signalled ? WAS_SIGNALLED : GAVE_UP;
  }
}
