/**
 * A trace file in Chrome's JSON format, which Perfetto opens.
 *
 * Each track is a thread, each event a slice on it, and each cause an arrow. An event arrives after
 * those that it caused, so arrows wait here until their cause is known. Memory stays bounded: text is
 * written out as it builds up, and arrows whose cause never comes are forgotten.
 */
import { hostError } from "./errors.ts";
import { writeAll } from "./files.ts";
import type { Output } from "./outputs.ts";
import { traceClock, type TraceEvent } from "../kernel/abi/ipc/trace.ts";

const WRITE_AT = 256 * 1024;
const MAX_OPEN_CAUSES = 4096;
const MAX_TRACKS_REMEMBERED = 4096;
/** Arrows from one cause, such as a request with thousands of port accesses. */
const MAX_ARROWS = 64;
/** Perfetto binds an arrow only to a slice that has some length. */
const SHORTEST_SLICE_US = 0.01;

/** Where an arrow points. */
interface Effect {
  id: number;
  tid: number;
  ts: number;
}

/** A trace that is being written. */
export class TraceFile {
  readonly #path: string;
  readonly #file: Output;
  readonly #origin = traceClock();
  readonly #tracks = new Map<string, number>();
  readonly #effects = new Map<number, Effect[]>();
  #lastTrack = 0;
  #text = '{"displayTimeUnit":"ns","traceEvents":[\n';
  #failure: unknown;

  /** `path` is for messages. */
  constructor(path: string, file: Output) {
    this.#path = path;
    this.#file = file;
  }

  record({ id, cause, track, text, start, duration }: TraceEvent): void {
    const tid = this.#trackOf(track);
    const ts = microseconds(start - this.#origin);
    const dur = Math.max(microseconds(duration), SHORTEST_SLICE_US);
    this.#add({ ph: "X", name: text, tid, ts, dur, args: { id, cause } });
    for (const effect of this.#effects.get(id) ?? []) {
      const from = Math.max(ts, Math.min(effect.ts, ts + dur) - SHORTEST_SLICE_US);
      this.#add({ ph: "s", name: "causes", cat: "flow", id: effect.id, tid, ts: from });
      this.#add({ ph: "f", bp: "e", name: "causes", cat: "flow", ...effect });
    }
    this.#effects.delete(id);
    if (cause <= 0) return;
    const effects = this.#effects.get(cause) ?? [];
    if (effects.length < MAX_ARROWS) effects.push({ id, tid, ts });
    remember(this.#effects, cause, effects, MAX_OPEN_CAUSES);
  }

  /** Finishes the file. Throws a `SystemError` if any of it could not be written. */
  close(dropped: number): void {
    const name = { ph: "M", pid: 1, name: "process_name", args: { name: "Hornero" } };
    this.#text += `${JSON.stringify(name)}\n],"otherData":{"droppedEvents":${dropped}}}\n`;
    this.#writeOut();
    this.#file.close?.();
    if (this.#failure) throw this.#failure;
  }

  #trackOf(name: string): number {
    let tid = this.#tracks.get(name);
    if (tid === undefined) {
      tid = ++this.#lastTrack;
      this.#add({ ph: "M", name: "thread_name", tid, args: { name } });
    }
    remember(this.#tracks, name, tid, MAX_TRACKS_REMEMBERED);
    return tid;
  }

  #add(event: object): void {
    this.#text += `${JSON.stringify({ pid: 1, ...event })},\n`;
    if (this.#text.length >= WRITE_AT) this.#writeOut();
  }

  /** A full disk must not stop the machine, so a failure waits for `close`. */
  #writeOut(): void {
    const bytes = new TextEncoder().encode(this.#text);
    this.#text = "";
    try {
      if (!this.#failure) writeAll(this.#file, bytes);
    } catch (error) {
      this.#failure = hostError(error, this.#path);
    }
  }
}

/** Sets an entry, and forgets the one that has gone unused longest if there are too many. */
function remember<K, V>(map: Map<K, V>, key: K, value: V, bound: number): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > bound) map.delete(map.keys().next().value!);
}

function microseconds(ms: number): number {
  return Math.round(ms * 1e6) / 1e3;
}
