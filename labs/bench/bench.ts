/**
 * The bench: one of a student's files, in a thread of its own, whose functions a check calls.
 *
 * It remembers what was called, so that a failure can say what was done.
 */
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { Board, createBoard } from "../../hw/board.ts";
import { Memory } from "../../kernel/abi/ipc/memory.ts";
import { expect, fail, Failure, show, Stuck, type Trial, Unwritten } from "../checks/trial.ts";
import { lastAccesses } from "../fittings/chips.ts";
import { PLACED } from "../fittings/student.ts";
import type { DriverHands } from "./hands.ts";
import { within } from "./patience.ts";
import { startQemuRig } from "./qemu_rig.ts";
import type { Fitting } from "./rig.ts";
import type { Order, Reference, Reply, Setup } from "./worker.ts";

/** An object of the student's, and what messages call it. */
export interface Remote extends Reference {
  name: string;
}

const HARDWARE: Remote = { reference: 0, name: "hardware" };
export const DISK: Remote = { reference: 0, name: "disk" };
export const WITNESS: Remote = { reference: 0, name: "witness" };

/** A loop that touches no port and no disk is stopped by these. */
const LIMIT_MS = { start: 4000, call: 2000, qemu: 12_000 };
const CALLS_SHOWN = 4;
const ACCESSES_SHOWN = 12;
const POLLS_SHOWN = 3;

type Hands = { [Name in keyof DriverHands]: Extract<DriverHands[Name], CallableFunction> };

export class Bench {
  readonly #trial: Trial;
  readonly #worker: Worker;
  readonly #calls: { name: string; text: string }[] = [];
  #board: Board | undefined;
  #printed: string[] = [];
  #reply = Promise.withResolvers<Reply>();

  /** Loads a driver over its chips, and calls its `init`. */
  static async forDriver(trial: Trial, given: Partial<Fitting> = {}): Promise<Bench> {
    const fitting = { disks: [], ports: [], ...given };
    const { scratch } = trial;
    const qemu = trial.qemu ? Deno.makeTempDirSync({ dir: scratch }) : undefined;
    if (qemu) trial.stack.use(startQemuRig(qemu, fitting));
    const board = createBoard(new Memory().buffer, { strict: true });
    const bench = new Bench(trial, [scratch]);
    if (!qemu) bench.#board = new Board(board);
    await bench.#start({ board, fitting, qemu, scratch });
    const result = await bench.call(`${trial.file.module}_init`, HARDWARE);
    if (Number(result) < 0) throw new Failure(`failed with ${show(result)}`);
    return bench;
  }

  /** Loads a file system over a disk in shared memory. */
  static async forDisk(trial: Trial, disk: Uint8Array, readOnly: boolean): Promise<Bench> {
    const bench = new Bench(trial, []);
    await bench.#start({ disk, readOnly });
    return bench;
  }

  /** Loads a part of the kernel, beside a `Witness`. */
  static async forKernel(trial: Trial): Promise<Bench> {
    const bench = new Bench(trial, []);
    await bench.#start({ witness: true });
    return bench;
  }

  private constructor(trial: Trial, writable: string[]) {
    const read = [dirname(fileURLToPath(trial.file.url)), ...writable];
    const deno = { permissions: { read, write: writable.length > 0 && writable } };
    this.#trial = trial;
    this.#worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module", deno });
    this.#worker.onmessage = ({ data }) => this.#reply.resolve(Object(data));
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#reply.resolve({ error: event.message, todo: undefined, printed: [] });
    };
    trial.stack.defer(() => this.#worker.terminate());
    trial.explain = (failure) => this.#explain(failure);
  }

  /** Calls one of the file's exports. An object that it returns is a `Reference`. */
  call(name: string, ...args: unknown[]): Promise<unknown> {
    return this.each(name, [args], `${name}(${args.map(show).join(", ")})`);
  }

  /** Calls it with each list of arguments. `text` says so in a message. */
  each(name: string, each: unknown[][], text: string): Promise<unknown> {
    if (text !== this.#calls.at(-1)?.text) this.#calls.push({ name, text });
    return this.#ask({ call: name, on: undefined, each });
  }

  /** Calls a method of one of the student's objects. */
  on(object: Remote, name: string, ...args: unknown[]): Promise<unknown> {
    this.#calls.push({ name, text: `${object.name}.${name}(${args.map(show).join(", ")})` });
    return this.quietly(object, name, ...args);
  }

  /** The same, for a call that is the check's own business and is left out of messages. */
  quietly(object: Remote, name: string, ...args: unknown[]): Promise<unknown> {
    return this.#ask({ call: name, on: object, each: [args] });
  }

  /** Calls an export that must give a new device, which is `name` from then on. */
  async open(name: string, opener: string, ...args: unknown[]): Promise<Remote> {
    const result = await this.call(opener, ...args);
    this.#calls.at(-1)!.text = `${name} = ${this.#calls.at(-1)!.text}`;
    if (!("reference" in Object(result))) fail("gave no device", show(result), "a new device");
    const device = { ...result as Reference, name };
    expect(
      "gave a device with a wrong count of references",
      await this.get(device, "references"),
      0,
    );
    return device;
  }

  /** A copy of a field. */
  get(object: Remote, name: string): Promise<unknown> {
    return this.#ask({ get: name, on: object });
  }

  /** A field that is an object, which stays where it is. */
  async field(object: Remote, name: string): Promise<Remote> {
    const field = await this.quietly(object, `${name}.valueOf`) as Reference;
    return { ...field, name: `${object.name}.${name}` };
  }

  /** Puts a copy of a value in the worker, to be an argument. */
  async keep(name: string, value: object): Promise<Remote> {
    return { ...await this.#ask({ keep: value }) as Reference, name };
  }

  /** Does something to a driver's hardware from outside. */
  hands<Name extends keyof Hands>(name: Name, ...args: Parameters<Hands[Name]>) {
    return this.#ask({ hands: name, args }) as Promise<ReturnType<Hands[Name]>>;
  }

  async #start(setup: Setup): Promise<void> {
    await this.#ask({ start: setup, file: this.#trial.file });
  }

  async #ask(order: Order): Promise<unknown> {
    this.#reply = Promise.withResolvers();
    this.#worker.postMessage(order);
    const starting = "start" in order;
    const limit = LIMIT_MS[this.#trial.qemu ? "qemu" : starting ? "start" : "call"];
    const reply = await within(limit, this.#reply.promise);
    if (!reply) {
      const what = starting ? "never finished loading" : "never returned";
      throw new Stuck(`${what}, and was stopped: look for a loop that cannot end`);
    }
    this.#printed = Array.from(reply.printed ?? [], String);
    if (!("error" in reply)) return reply.value;
    throw new (reply.todo === undefined ? Failure : Unwritten)(String(reply.error));
  }

  /** A thrown error says where it is. Any other failure is put at the function that was called. */
  #explain(failure: string): string {
    const [last, ...before] = this.#calls.slice(-CALLS_SHOWN).reverse();
    const isPlaced = PLACED.test(failure);
    // The polls before each byte would push the commands out of sight.
    const accesses = (this.#board ? lastAccesses(this.#board, this.#trial.file.module) : [])
      .filter((line, at, all) => at >= all.length - POLLS_SHOWN || !line.includes("STATUS"));
    const list = (title: string, lines: string[]): string[] =>
      lines.length === 0 ? [] : [title, ...lines.map((line) => `  ${line}`)];
    return [
      isPlaced ? failure : `${this.#trial.placeOf(last?.name)}: ${last?.text ?? "it"} ${failure}`,
      ...isPlaced && last ? [`The call was ${last.text}`] : [],
      ...list("The calls before it:", before.reverse().map(({ text }) => text)),
      ...list("The last port accesses:", accesses.slice(-ACCESSES_SHOWN)),
      ...list("It printed:", this.#printed),
    ].join("\n");
  }
}
