/**
 * A worker that hosts processes, one after another, each in a fresh realm.
 *
 * A program's code runs only inside a message handler, because that is the one place where Deno
 * terminates a worker without printing an error.
 */
import { parentPort, workerData } from "node:worker_threads";
import { Channel } from "../abi/channel.ts";
import { Status } from "../abi/endpoint.ts";
import { Errno } from "../abi/errno.ts";
import { Memory } from "../abi/memory.ts";
import { AT_CURSOR, Syscall } from "../abi/syscalls.ts";
import { encodeText, printable } from "../abi/text.ts";
import { load } from "./loader.ts";
import { locks, type ProcessStart, type WorkerSetup } from "./protocol.ts";
import { Realm } from "./realm.ts";
import { Trap } from "./trap.ts";

const STANDARD_ERROR = 2;
const LONGEST_REPORT = 16 * 1024;

const setup = workerData as WorkerSetup;
const channel = new Channel(new Memory(setup.memory), setup.endpoint);
const trap = new Trap(channel);
/** A message to ourselves gives the event loop a turn, in which it reports rejected promises. */
const nextTurn = new MessageChannel();

let realm = new Realm(trap);
let name = "";
/** What the program threw and did not catch. */
let uncaught: unknown[] = [];

function begin(start: ProcessStart): void {
  trap.generation = start.generation;
  name = start.args[0] ?? start.path;
  const run = prepare(start);
  trap.call(Syscall.LOADED, typeof run === "number" ? run : 0);
  try {
    if (typeof run !== "number" && !trap.ended) run();
  } catch (thrown) {
    uncaught.push(thrown);
  }
  if (trap.ended) markUnwound();
  nextTurn.port1.postMessage(0);
}

function prepare(start: ProcessStart): (() => void) | number {
  const loaded = load(trap, start.path, start.file);
  if (typeof loaded === "number") return loaded;
  try {
    return realm.prepare(loaded, start);
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof RangeError) return -Errno.ENOEXEC;
    throw error;
  }
}

function finish(): void {
  if (!trap.ended) {
    const clean = uncaught.length === 0 && realm.finished;
    if (uncaught.length > 0) complain(realm.describe(uncaught[0]));
    else if (!clean) complain("it awaits a promise that nothing can settle");
    trap.call(Syscall.EXIT, clean ? 0 : 1);
  }
  markUnwound();
  uncaught = [];
  realm = new Realm(trap);
  channel.self.bell.leave();
  parentPort!.postMessage("free");
}

/** Tells the kernel that none of the program's code is running, so the worker may be kept. */
function markUnwound(): void {
  channel.self.set(Status.UNWOUND, channel.self.get(Status.GENERATION));
}

function complain(text: string): void {
  const lines = `${name}: ${text}`.slice(0, LONGEST_REPORT).split("\n").map(printable);
  trap.call(Syscall.WRITE, STANDARD_ERROR, AT_CURSOR, 0, "", encodeText(`${lines.join("\n")}\n`));
}

// Deno must never get to print a program's value: that would hand the program Deno's own objects.
globalThis.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  uncaught.push(event.reason);
});
nextTurn.port2.onmessage = finish;
parentPort!.on("message", begin);
locks.request(setup.lock, () => {
  parentPort!.postMessage("free");
  return new Promise(() => {});
});
