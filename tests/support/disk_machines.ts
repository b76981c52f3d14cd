/** Disks on our board or on QEMU's, with no kernel, so that one test can run on both. */
import { FloppyDriver } from "../../drivers/fdd/driver.ts";
import { HardDiskDriver } from "../../drivers/hdd/driver.ts";
import { ataChannels, BUS_MASTER_BASE } from "../../hw/ata/channel.ts";
import { createBoard } from "../../hw/board.ts";
import { floppyChips } from "../../hw/floppy/controller.ts";
import { parseDiskFault } from "../../hw/host/disk/faults.ts";
import { attachDisks } from "../../hw/host/disk/disks.ts";
import { Memory } from "../../kernel/abi/ipc/memory.ts";
import { QEMU_TOOLS, qemuHardware } from "../qemu/hardware.ts";
import { testHardware } from "./hardware.ts";
import { seeded } from "./random.ts";
import { testWith } from "./tools.ts";

export const SECTOR = 512;
export const FLOPPY_SIZE = 1440 * 1024;
export const diskChips = (board) => [...ataChannels(board), ...floppyChips(board)];

/** Our board with its worker running: a `Hardware` that also has `ram` and `disks`. */
export async function ourHardware({ disks = [], faults = [] } = {}) {
  const memory = new Memory();
  const board = createBoard(memory.buffer);
  const attached = attachDisks(board, disks, faults.map(parseDiskFault));
  await attached.ready;
  const hardware = testHardware(diskChips, board);
  return {
    ...hardware,
    ram: memory.bytes,
    disks: attached,
    [Symbol.asyncDispose]: attached.detach,
  };
}

/** Defines a test twice. `body` gets the function that starts one machine or the other. */
export function testOnBoth(name, body, tools = []) {
  const named = (machine) => name.replace(/( \[R.*)?$/, `, on ${machine}$1`);
  testWith(tools, named("our board"), () => body(ourHardware));
  testWith([...QEMU_TOOLS, ...tools], named("QEMU"), () => body(qemuHardware));
}

/** Makes an image for a drive. It holds random `bytes`, unless it is too big to. */
export function diskImage(folder, drive, size = FLOPPY_SIZE, options = {}) {
  const path = folder.path(`${drive}.img`);
  const bytes = seeded(size + Number(drive.at(-1))).bytes(size > 2 ** 24 ? 0 : size);
  Deno.writeFileSync(path, bytes);
  Deno.truncateSync(path, size);
  return { drive, path, readOnly: false, snapshot: false, bytes, ...options };
}

/** Starts the driver for `"hdd"` or `"fdd"` drives, or for one such as `"hdd1"`. */
export function driverFor(hardware, drive) {
  if (drive.startsWith("fdd")) return new FloppyDriver(hardware);
  return new HardDiskDriver(hardware, BUS_MASTER_BASE);
}

/** Starts a driver, and opens one drive. What the driver logs as it starts is dropped. */
export function openDrive(hardware, drive) {
  const device = driverFor(hardware, drive).open(Number(drive.at(-1)));
  hardware.logged.length = 0;
  return device;
}
