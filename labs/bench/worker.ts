/**
 * The thread in which a student's file runs for a check. It makes calls, and judges nothing.
 *
 * It gives up its permissions before it loads the file, which so can reach no result and no answer.
 */
import type { BoardMemory } from "../../hw/board.ts";
import { explain, load, type StudentFile } from "../fittings/student.ts";
import { DiskHands, DriverHands } from "./hands.ts";
import type { Fitting } from "./rig.ts";
import { Witness } from "./witness.ts";

/** An object that stays in the worker. */
export interface Reference {
  reference: number;
}

/** What a driver is to run on, or a file system, or a part of the kernel. */
export type Setup =
  | { board: BoardMemory; fitting: Fitting; qemu: string | undefined; scratch: string }
  | { disk: Uint8Array; readOnly: boolean }
  | { witness: true };

/** A call has a list of arguments for each time that it is made, and gives its last result. */
export type Order =
  | { start: Setup; file: StudentFile }
  | { call: string; on: Reference | undefined; each: unknown[][] }
  | { hands: string; args: unknown[] }
  | { get: string; on: Reference }
  | { keep: unknown };

/** `todo` is the exercise whose stub was reached. */
export type Reply =
  & { printed: string[] }
  & ({ value: unknown } | { error: string; todo: number | undefined });

const LINES_KEPT = 8;
const LINE_KEPT = 200;

const scope = self as unknown as {
  onmessage(event: MessageEvent<Order>): void;
  postMessage(reply: Reply): void;
};
/** The first is what the student's code is given: its hardware, its disk or the witness. */
const objects: unknown[] = [];
const printed: string[] = [];
let hands: DriverHands | DiskHands | Witness;
let file: StudentFile;
let exports: Record<string, unknown>;

for (const name of ["log", "info", "debug", "warn", "error"] as const) {
  console[name] = (...values: unknown[]) => {
    const line = values.map((it) => typeof it === "string" ? it : Deno.inspect(it)).join(" ");
    if (printed.push(line.slice(0, LINE_KEPT)) > LINES_KEPT) printed.shift();
  };
}
Deno.exit = () => {
  throw new Error("a part of the system cannot call Deno.exit");
};

scope.onmessage = async ({ data }) => {
  try {
    const value = "start" in data ? await start(data.start, data.file) : obey(data);
    scope.postMessage({ value, printed });
  } catch (error) {
    scope.postMessage({ error: explain(error, file.url), todo: Object(error).todo, printed });
  }
};

async function start(setup: Setup, student: StudentFile): Promise<void> {
  file = student;
  hands = "disk" in setup
    ? new DiskHands(setup.disk, setup.readOnly)
    : "witness" in setup
    ? new Witness()
    : new DriverHands(setup.board, file.module, setup.fitting, setup.qemu);
  objects.push(hands.given);
  Deno.permissions.revokeSync({ name: "write" });
  if ("scratch" in setup) Deno.permissions.revokeSync({ name: "read", path: setup.scratch });
  exports = await load(file);
}

function obey(order: Exclude<Order, { start: Setup }>): unknown {
  if ("keep" in order) return { reference: objects.push(order.keep) - 1 };
  if ("hands" in order) return callOn(hands, order.hands, order.args);
  const target = order.on ? objects[order.on.reference] : exports;
  if ("get" in order) return hands.run(() => Object(target)[order.get]);
  let result;
  for (const args of order.each) {
    const real = args.map((it) => "reference" in Object(it) ? objects[Object(it).reference] : it);
    result = hands.run(() => callOn(target, order.call, real));
  }
  if (result instanceof Promise) throw new Error("returned a promise: nothing here may be async");
  const isObject = Object(result) === result && !Array.isArray(result);
  return isObject ? obey({ keep: result }) : result;
}

/** `path` is a method's name, or a field's and then a method's, as in `input.push`. */
function callOn(target: unknown, path: string, args: unknown[]): unknown {
  const [name = "", ...rest] = path.split(".");
  const member = Object(target)[name];
  if (member === undefined) throw new Error(`the device has no ${name}`);
  if (rest.length > 0) return callOn(member, rest.join("."), args);
  return member.apply(target, args);
}
