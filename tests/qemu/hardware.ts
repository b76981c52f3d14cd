/** QEMU's devices as a `Hardware`, on which our drivers run unchanged. */
import { connectQemu } from "../../labs/bench/qemu_hardware.ts";
import { startQemu } from "../../labs/bench/qtest.ts";
import { scratch } from "../support/scratch.ts";

export { QEMU_TOOLS } from "../../labs/bench/qtest.ts";

/**
 * Starts QEMU with no devices but the chipset's, these `disks` (as `attachDisks` takes them) and
 * whatever `args` add, such as `["-serial", "null"]`. Use it with `await using`.
 *
 * The result is a `QemuHardware`. It also has `ask(command)`, for raw qtest.
 */
export function qemuHardware({ disks = [], args = [] } = {}) {
  const stack = new AsyncDisposableStack();
  const { root } = stack.use(scratch());
  stack.use(startQemu(root, disks, args));
  const hardware = stack.adopt(connectQemu(root), ({ qtest }) => qtest.close());
  const ask = (command) => hardware.qtest.ask(command);
  return { ...hardware, ask, [Symbol.asyncDispose]: () => stack.disposeAsync() };
}
