/**
 * Hornero as a library: boot a machine and drive it, or edit a disk image without one.
 *
 * ```ts
 * import { boot } from "./mod.ts";
 *
 * await using machine = await boot({ snapshot: true });
 * const { stdout } = await machine.run("echo hola | tr a-z A-Z");
 * console.log(stdout);
 * ```
 *
 * A program that calls `boot` must be run with `--unstable-worker-options`.
 *
 * @module
 */
import type { Machine } from "./machine/machine.ts";
import type { MachineOptions } from "./machine/options.ts";
import { startMachine } from "./machine/start.ts";

export { Errno, SystemError } from "./kernel/abi/errno.ts";
export { type Image, type ImageEntry, type ImageOptions, openImage } from "./images/open_image.ts";
export type { Address, Machine, RunResult, SerialPort, Shutdown } from "./machine/machine.ts";
export type { MachineOptions };

/**
 * Starts a machine. If it cannot start, this throws a `SystemError` that gives the cause in one line.
 * The caller's Deno permissions are used, and left as they are.
 */
export function boot(options: MachineOptions = {}): Promise<Machine> {
  return startMachine(options);
}
