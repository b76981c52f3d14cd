/** Checks what a page has posted, and does it. Anything wrong is a `SystemError` that says what. */
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import type { Orders } from "./protocol.ts";
import type { Watch } from "./watch.ts";

const FASTEST = 100;

/** For each order, a test for each of its arguments, and what it does. */
type Table = {
  [Name in keyof Orders]: [
    tests: ((value: unknown) => boolean)[],
    action: (
      watch: Watch,
      ...args: Parameters<Orders[Name]>
    ) => ReturnType<Orders[Name]> | Promise<ReturnType<Orders[Name]>>,
  ];
};

const text = (value: unknown): boolean => typeof value === "string";
const whole = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;
const speed = (value: unknown): boolean =>
  typeof value === "number" && value >= 0.1 && value <= FASTEST;

const ORDERS: Table = {
  type: [[text], ({ console }, keys) => console.type(keys)],
  pause: [[], ({ pace }) => pace.pause()],
  run: [[], ({ pace }) => pace.run()],
  slow: [[speed], ({ pace }, stepsPerSecond) => pace.slow(stepsPerSecond)],
  step: [[], ({ pace }) => (pace.pause(), pace.step())],
  chips: [[], ({ chips }) => chips.states()],
  tree: [[whole], ({ timeline }, moment) => timeline.tree(moment)],
  picture: [[text, whole, whole], ({ disks }, ...args) => disks.picture(...args)],
  file: [[text, text], ({ disks }, ...args) => disks.file(...args)],
  block: [[text, whole], ({ disks }, ...args) => disks.block(...args)],
  unreadFile: [[], ({ disks }) => disks.unreadFile()],
  kill: [[text], (watch, server) => watch.kill(server)],
  spoil: [[text, whole], ({ disks }, drive, sector) => disks.mark(drive, sector, true)],
  mend: [[text, whole], ({ disks }, drive, sector) => disks.mark(drive, sector, false)],
  cutPower: [[], ({ disks }) => disks.cutPower()],
};

export function carryOut(watch: Watch, name: string, args: unknown): unknown {
  if (!Object.hasOwn(ORDERS, name)) throw new SystemError(Errno.EINVAL, "There is no such order");
  const [tests, action] = ORDERS[name as keyof Orders];
  if (!Array.isArray(args) || args.length !== tests.length || tests.some((it, n) => !it(args[n]))) {
    const wanted = tests.map((test) => test.name).join(", ");
    throw new SystemError(Errno.EINVAL, `Cannot ${name}: its arguments are [${wanted}]`);
  }
  return (action as (watch: Watch, ...args: unknown[]) => unknown)(watch, ...args);
}
