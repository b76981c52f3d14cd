/**
 * Sums up what moves between the boxes of the map.
 *
 * A request's event names its server and its cause, but not its sender. That is known once the cause
 * has its own event, or sooner if a process still has a message out with the same cause.
 */
import { type TraceEvent, UNPROMPTED } from "../kernel/abi/ipc/trace.ts";
import type { Call } from "../machine/probe/probe.ts";
import { type Boxes, idOf, KERNEL_ID } from "./boxes.ts";
import { CHIPS, parseInterrupt, PIC } from "./chips.ts";
import type { Disks } from "./disks.ts";
import type { Flow } from "./protocol.ts";

/** A call that is killed never has its event, so the oldest causes are given up on. */
const MOST_CAUSES = 256;

/** The flows since they were last taken. */
export class Flows {
  readonly #sums = new Map<string, Flow>();
  /** For each cause, how many events it has led to on each track. */
  readonly #unclaimed = new Map<number, Map<string, number>>();

  constructor(private readonly boxes: Boxes, private readonly disks: Disks) {}

  note(event: TraceEvent, call?: Call): void {
    const { id, cause, track } = event;
    if (call) {
      const sender = idOf(call.process);
      if (!this.#claim(id, sender)) this.#add(sender, KERNEL_ID, "message", 1);
      return;
    }
    const interrupt = parseInterrupt(event);
    const driver = CHIPS[interrupt?.chip ?? track]?.driver;
    if (interrupt) {
      if (interrupt.chip !== PIC) this.#add(interrupt.chip, PIC, "interrupt", 1);
      if (driver) this.#add(PIC, driver, "interrupt", 1);
    } else if (driver) this.#add(driver, track, "port", 1);
    else {
      this.#claim(id, track);
      if (cause !== UNPROMPTED) this.#leave(cause, track);
      // Only a file server that writes back sends a request that nobody has asked for.
      else this.#claimWriteBack(event);
    }
  }

  take(): Flow[] {
    for (const [sender, { cause }] of this.boxes.messages()) this.#claim(cause, sender);
    const flows = [...this.#sums.values()];
    this.#sums.clear();
    return flows;
  }

  #leave(cause: number, track: string): void {
    const counts = this.#unclaimed.get(cause) ?? new Map<string, number>();
    this.#unclaimed.set(cause, counts.set(track, (counts.get(track) ?? 0) + 1));
    if (this.#unclaimed.size > MOST_CAUSES) {
      this.#unclaimed.delete(this.#unclaimed.keys().next().value!);
    }
  }

  /** Counts all that a cause has led to as coming from `sender`. Returns whether there was any. */
  #claim(cause: number, sender: string): boolean {
    for (const [track, count] of this.#unclaimed.get(cause) ?? []) {
      this.#add(sender, track, Object.hasOwn(CHIPS, track) ? "port" : "message", count);
    }
    return this.#unclaimed.delete(cause);
  }

  #claimWriteBack({ track, text }: TraceEvent): void {
    const [, minor, position] = /^BLOCK_\w+ disk (\d).* at (\d+)/.exec(text) ?? [];
    const volume = minor && this.disks.volumeAt(track + minor, Number(position));
    if (volume) this.#add(`fs-${volume}`, track, "message", 1);
  }

  #add(from: string, to: string, kind: Flow["kind"], count: number): void {
    const key = `${from} ${to} ${kind}`;
    const flow = this.#sums.get(key) ?? { from, to, kind, count: 0 };
    flow.count += count;
    this.#sums.set(key, flow);
  }
}
