/** `poll_oneoff`: waiting for descriptors and clocks, with one `poll` of the kernel's. */
import type { RecordOf } from "../../kernel/abi/data/layout.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { Ready, Whence } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";
import { statOf } from "./attributes.ts";
import { now, toMilliseconds } from "./clocks.ts";
import type { Descriptors } from "./descriptors.ts";
import { check, Code, codeOf, fail, knownFlags } from "./errors.ts";
import { Word } from "./memory.ts";
import {
  ABSOLUTE_TIME,
  ClockId,
  Event,
  EventType,
  HANGUP,
  Right,
  Subscription,
} from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

/** Subscriptions in one call (EINVAL). */
const MAX_SUBSCRIPTIONS = 4096;
/** A timeout may be centuries away. The kernel is asked for no more than this at a time. */
const LONGEST_WAIT = 3_600_000_000_000n;

/** A subscription, which has either a deadline, a watch or an error. */
interface Wait {
  event: RecordOf<typeof Event>;
  /** On the monotonic clock. */
  deadline?: bigint;
  watch?: sys.Watch;
}

/** The one call that waits. */
export function pollCall({ memory, descriptors }: Process): Calls {
  return {
    poll_oneoff(subscriptions: number, events: number, count: number, result: number) {
      if (count === 0 || count > MAX_SUBSCRIPTIONS) fail(Code.EINVAL);
      const stored = memory.record(Word, result);
      memory.bytes(events, count * Event.size);
      const start = now(ClockId.MONOTONIC);
      const waits = Array.from({ length: count }, (_, index) => {
        const subscription = memory.record(Subscription, subscriptions + index * Subscription.size);
        return subscribe(descriptors, subscription, start);
      });
      const over = awaitAny(waits, start);
      for (const [index, { event, watch }] of over.entries()) {
        if (watch) describe(event, watch);
        memory.store(Event, events + index * Event.size, event);
      }
      stored.value = over.length;
    },
  };
}

/** A subscription that is wrong does not fail the call: its event comes at once, with the error. */
function subscribe(
  descriptors: Descriptors,
  subscription: RecordOf<typeof Subscription>,
  start: bigint,
): Wait {
  const { userdata, type, source, timeout, flags } = subscription;
  if (!(type in EventType)) fail(Code.EINVAL);
  const event = { userdata, type, error: Code.SUCCESS, available: 0, flags: 0 };
  try {
    if (type === EventType.CLOCK) {
      const reading = now(source);
      const time = BigInt.asUintN(64, timeout);
      if (!knownFlags(flags, ABSOLUTE_TIME)) return { event, deadline: start + time };
      return { event, deadline: time <= reading ? start : now(ClockId.MONOTONIC) + time - reading };
    }
    const reads = type === EventType.FD_READ;
    descriptors.get(source, Right.POLL_FD_READWRITE | (reads ? Right.FD_READ : Right.FD_WRITE));
    return { event, watch: { fd: source, events: reads ? Ready.READ : Ready.WRITE } };
  } catch (error) {
    return { event: { ...event, error: codeOf(error) }, deadline: start };
  }
}

/** Blocks until some of the waits are over, and returns those. */
function awaitAny(waits: Wait[], start: bigint): Wait[] {
  const watches = waits.flatMap(({ watch }) => watch ?? []);
  for (let time = start;;) {
    let delay = LONGEST_WAIT;
    for (const { deadline } of waits) {
      if (deadline !== undefined && deadline - time < delay) delay = deadline - time;
    }
    const ms = toMilliseconds(delay);
    check(watches.length > 0 ? sys.poll(watches, ms) : sys.sleep(ms));
    time = now(ClockId.MONOTONIC);
    const over = waits.filter(({ deadline, watch }) => watch ? watch.ready : deadline! <= time);
    if (over.length > 0) return over;
  }
}

/** Only a plain file can say how much there is to read. Of the rest, one byte is certain. */
function describe(event: RecordOf<typeof Event>, { fd, events, ready = 0 }: sys.Watch): void {
  if (ready & Ready.HANGUP) event.flags = HANGUP;
  const { kind, size } = statOf(fd);
  event.available = kind === FileKind.FILE && events === Ready.READ
    ? Math.max(size - check(sys.seek(fd, 0, Whence.CURRENT)), 0)
    : Number(event.flags !== HANGUP);
}
