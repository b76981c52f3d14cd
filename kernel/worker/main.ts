/**
 * A worker that hosts processes, one after another, each in a fresh realm.
 *
 * A program's code runs only inside a message handler, because that is the one place where Deno
 * terminates a worker without printing an error.
 */
import { parentPort, workerData } from "node:worker_threads";
import { Channel } from "../abi/ipc/channel.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { Errno } from "../abi/errno.ts";
import { MAX_MEMORY } from "../abi/limits.ts";
import { Memory } from "../abi/ipc/memory.ts";
import { AT_CURSOR, Mode, Signal, SIGNALLED, Syscall } from "../abi/syscalls.ts";
import { encodeText, printable } from "../abi/text.ts";
import { exercises } from "../trap/descriptor_calls.ts";
import { Trap } from "../trap/trap.ts";
import { load } from "./loader.ts";
import type { ProcessStart, WorkerReport, WorkerSetup } from "./protocol.ts";
import { Realm } from "./realm.ts";

const STANDARD_ERROR = 2;
const LONGEST_REPORT = 16 * 1024;

/** An idle worker collects no garbage, so one that a process has left this large is not kept. */
const SPENT_AT = 128 * 1024 * 1024;

const setup = workerData as WorkerSetup;
const channel = new Channel(new Memory(setup.memory), setup.endpoint);
const trap = new Trap(channel, setup.places);
/** A message to ourselves gives the event loop a turn, in which it reports rejected promises. */
const nextTurn = new MessageChannel();

let realm = new Realm(trap, report);
let name = "";
/** What the program threw and did not catch. */
let uncaught: unknown[] = [];
/** Left set when the heap runs out: Deno then drops the whole stack, and tells nobody. */
let aborted = false;

function begin(start: ProcessStart): void {
  trap.begin(start);
  name = start.args[0] ?? start.path;
  const run = prepare(start);
  trap.call(Syscall.LOADED, typeof run === "number" ? run : 0);
  nextTurn.port1.postMessage(0);
  aborted = true;
  try {
    if (typeof run !== "number" && !trap.ended) run();
  } catch (thrown) {
    uncaught.push(thrown);
  }
  aborted = false;
  if (trap.ended) markUnwound();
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
  if (!trap.ended) trap.call(Syscall.EXIT, conclude());
  markUnwound();
  uncaught = [];
  const { heapTotal, external } = Deno.memoryUsage();
  const spent = aborted || heapTotal + external > SPENT_AT;
  if (!spent) realm = new Realm(trap, report);
  // Making a realm takes a core, so others must not spin on it until now.
  channel.self.bell.leave();
  report(spent ? "spent" : "free");
}

/** The status of a program that has stopped without calling `exit`. */
function conclude(): number {
  if (aborted) {
    complain(`out of memory: a process may have ${MAX_MEMORY / 2 ** 20} MiB of heap`);
    return SIGNALLED + Signal.KILL;
  }
  if (uncaught.length > 0) complain(realm.describe(uncaught[0]));
  else if (!realm.finished) complain("it awaits a promise that nothing can settle");
  else return 0;
  return 1;
}

/** Tells the kernel that none of the program's code is running, so the worker may be kept. */
function markUnwound(): void {
  channel.self.set(Status.UNWOUND, channel.self.get(Status.GENERATION));
}

function report(state: WorkerReport): void {
  parentPort!.postMessage(state);
}

function complain(text: string): void {
  const lines = `${name}: ${text}`.slice(0, LONGEST_REPORT).split("\n").map(printable);
  const write = (fd: number): number =>
    trap.call(Syscall.WRITE, fd, AT_CURSOR, 0, "", encodeText(`${lines.join("\n")}\n`));
  // `init` has no standard error.
  if (write(STANDARD_ERROR) === -Errno.EBADF && name === "init") {
    write(trap.call(Syscall.OPEN, Mode.WRITE, 0, 0, "/log"));
  }
}

// Deno must never get to print a program's value: that would hand the program Deno's own objects.
globalThis.addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  uncaught.push(event.reason);
});
if (setup.exercises) Object.assign(exercises, await import(setup.exercises));
nextTurn.port2.onmessage = finish;
parentPort!.on("message", begin);
// Without a Web Lock, Deno could not terminate this worker in a loop.
Reflect.get(navigator, "locks").request(crypto.randomUUID(), () => {
  report("free");
  return new Promise(() => {});
});
