/** Our board with no worker: the test plays the host, so it chooses when each job starts and ends. */
import assert from "node:assert/strict";
import { Board, createBoard } from "../../hw/board.ts";
import { DriveBay } from "../../hw/drive_bay.ts";
import { Medium } from "../../hw/host/disk/medium.ts";
import { Memory } from "../../kernel/abi/ipc/memory.ts";
import { diskChips, FLOPPY_SIZE, SECTOR } from "./disk_machines.ts";
import { testHardware } from "./hardware.ts";
import { MemoryDisk } from "./memory_disk.ts";

const MOST_SLEEPS = 100_000;

export class SteppedBoard {
  /** By drive: `hdd0` and `fdd0`, the size of a floppy. */
  disks = { hdd0: new MemoryDisk(FLOPPY_SIZE), fdd0: new MemoryDisk(FLOPPY_SIZE) };
  /** What the host does whenever a driver sleeps. */
  onSleep = () => this.work();
  #memory;
  #controllers;
  #running = [];

  /** `options` are `createBoard`'s. */
  constructor(options) {
    this.#memory = createBoard(new Memory().buffer, options);
    const board = new Board(this.#memory);
    for (const drive of Object.keys(this.disks)) {
      new DriveBay(board).insert(drive, { sectors: FLOPPY_SIZE / SECTOR, writeProtected: false });
    }
    this.#controllers = diskChips(board).filter((chip) => chip.takeJob);
    this.ram = board.memory.bytes;
  }

  /** A driver's `Hardware`, which cuts off the last one. Its sleeps take no time. */
  plugIn(chips = diskChips) {
    const hardware = testHardware(chips, this.#memory);
    const { enable, wait } = hardware.interrupts;
    let sleeps = 0;
    const sleep = () => {
      assert.ok(++sleeps < MOST_SLEEPS, "The driver is stuck");
      this.onSleep();
    };
    // A strict board has to see that the driver sleeps, however briefly.
    const step = (irq, timeoutMs) =>
      wait(irq, 0) || timeoutMs > 0 && (sleep(), wait(irq, Number.MIN_VALUE));
    return { ...hardware, interrupts: { enable, wait: step } };
  }

  /** Starts the jobs that are posted. Returns how many are running. */
  take() {
    for (const controller of this.#controllers) {
      const job = controller.takeJob();
      if (job) this.#running.push([controller, job]);
    }
    return this.#running.length;
  }

  /** Starts what is posted, and does and ends all that is running. */
  work() {
    this.take();
    for (const [controller, job] of this.#running.splice(0)) {
      const medium = new Medium(this.disks[job.drive], [], job.drive === "fdd0");
      controller.finishJob(job, medium.perform(job));
    }
  }
}
