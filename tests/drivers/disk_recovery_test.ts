/** The disk drivers when the host is slow or full, and when a driver dies in mid-command. */
import assert from "node:assert/strict";
import { Errno } from "../../kernel/abi/errno.ts";
import { driverFor, openDrive, SECTOR } from "../support/disk_machines.ts";
import { FloppyPorts } from "../support/floppy_ports.ts";
import { SteppedBoard } from "../support/stepped_board.ts";

const MIB = 2 ** 20;
const ones = () => new Uint8Array(SECTOR).fill(1);

/** Starts a write, and ends its driver while it sleeps. `meanwhile` runs just before that. */
function dieWhileWriting(board, drive, meanwhile) {
  const disk = openDrive(board.plugIn(), drive);
  board.onSleep = () => {
    meanwhile();
    throw new Error("killed");
  };
  assert.throws(() => disk.write(0, ones()), /killed/);
}

for (const drive of ["hdd0", "fdd0"]) {
  Deno.test(`a new driver drops a transfer that has not begun, on ${drive}`, () => {
    const board = new SteppedBoard();
    dieWhileWriting(board, drive, () => {});
    board.onSleep = () => board.work();
    const bytes = ones();
    assert.equal(openDrive(board.plugIn(), drive).read(0, bytes), SECTOR);
    assert.deepEqual([bytes[0], board.disks[drive].calls.write], [0, 0]);
  });

  Deno.test(`a new driver waits out a transfer that has begun, on ${drive}`, () => {
    const board = new SteppedBoard();
    dieWhileWriting(board, drive, () => assert.equal(board.take(), 1));
    let sleeps = 0;
    board.onSleep = () => ++sleeps >= 50 && board.work();
    const hardware = board.plugIn();
    const driver = driverFor(hardware, drive);
    assert.deepEqual([sleeps, board.disks[drive].calls.write], [50, 1]);
    const disk = driver.open(0);
    hardware.logged.length = 0;
    assert.equal(disk.write(0, new Uint8Array(SECTOR).fill(2)), SECTOR);
    assert.deepEqual([board.disks[drive].peek(0, 1)[0], hardware.logged], [2, []]);
  });

  Deno.test(`a slow host is not taken for a dead disk, on ${drive}`, () => {
    const board = new SteppedBoard();
    const hardware = board.plugIn();
    const disk = openDrive(hardware, drive);
    board.disks[drive].calls.read = 0;
    let timeouts = 0;
    board.onSleep = () => ++timeouts % 2000 === 0 ? board.work() : board.take();
    assert.deepEqual([disk.write(0, ones()), disk.sync()], [SECTOR, 0]);
    assert.deepEqual(board.disks[drive].calls, { read: 0, write: 1, sync: 1 });
    assert.deepEqual(hardware.logged, []);
  });
}

Deno.test("a reset frees a floppy controller whose motor stopped in mid-command", () => {
  const board = new SteppedBoard();
  const hardware = board.plugIn();
  const floppy = new FloppyPorts(hardware).start();
  floppy.prepareDma(0x46, 8 * MIB, 2 * SECTOR);
  // Its track ends at sector 19, so it has to look for more after the first job.
  floppy.send(...FloppyPorts.transfer(0x46, 0, 0, 0, 18).with(6, 19));
  assert.equal(board.take(), 1);
  hardware.io.outb(0x3f2, 0x0c);
  board.work();
  assert.equal(openDrive(board.plugIn(), "fdd0").read(0, ones()), SECTOR);
});

const HOST_FAILURES = [
  ["hdd0", "write", Errno.ENOSPC, Errno.ENOSPC, /no space left .* giving up/],
  ["hdd0", "sync", Errno.ENOSPC, Errno.ENOSPC, /cannot flush: .* no space left/],
  ["hdd0", "write", Errno.EIO, Errno.EIO, /device fault/],
  ["hdd0", "sync", Errno.EIO, Errno.EIO, /cannot flush: device fault/],
  ["fdd0", "write", Errno.ENOSPC, Errno.EIO, /drive fault/],
  ["fdd0", "sync", Errno.EIO, Errno.EIO, /drive fault/],
];

for (const [drive, call, hostErrno, errno, line] of HOST_FAILURES) {
  Deno.test(`the host's ${Errno[hostErrno]} on a ${call} reaches the writer of ${drive}`, () => {
    const board = new SteppedBoard();
    const hardware = board.plugIn();
    const disk = openDrive(hardware, drive);
    const writeAndSync = () => Math.min(disk.write(0, ones()), disk.sync());
    // Linux reports a failed `fsync` once, and the next succeeds though the data is gone.
    let failures = call === "sync" ? 1 : Infinity;
    board.disks[drive].fail = (failing) => failing === call && failures-- > 0 ? hostErrno : 0;
    const isRewritten = drive === "fdd0" && call === "sync";
    assert.equal(writeAndSync(), isRewritten ? 0 : -errno);
    assert.match(hardware.logged[0], line);
    failures = 0;
    assert.equal(writeAndSync(), 0);
  });
}

Deno.test("HardDiskDriver moves a MiB of RAM in one command, with no copy", () => {
  const board = new SteppedBoard();
  const disk = openDrive(board.plugIn(), "hdd0");
  const window = board.ram.subarray(30 * MIB + 2, 31 * MIB + 2);
  const reads = [];
  board.disks.hdd0.read = (position, into) => reads.push([position, into.byteOffset, into.length]);
  assert.equal(disk.read(SECTOR, window), MIB);
  assert.deepEqual(reads, [[SECTOR, window.byteOffset, MIB]]);
});

Deno.test("FloppyDriver reads a whole disk with one command for each cylinder", () => {
  const board = new SteppedBoard();
  const disk = openDrive(board.plugIn(), "fdd0");
  board.disks.fdd0.calls.read = 0;
  disk.read(0, new Uint8Array(disk.size));
  assert.equal(board.disks.fdd0.calls.read, 80);
});
