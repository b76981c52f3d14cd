/** The worker that runs a student's driver or file system in the place of the system's. */
import { openPartition } from "../../fs/partitions/partition.ts";
import type { DiskServerOptions } from "../../fs/server/disk_server.ts";
import { serveFiles } from "../../fs/server/loop.ts";
import type { FileSystemType } from "../../fs/volume.ts";
import { Board, type BoardMemory } from "../../hw/board.ts";
import { connect } from "../../hw/bus.ts";
import { DriveBay } from "../../hw/drive_bay.ts";
import { RemoteDisk } from "../../kernel/abi/block_client.ts";
import { serveBlock } from "../../kernel/abi/block_server.ts";
import { serveChar } from "../../kernel/abi/char_server.ts";
import { check } from "../../kernel/abi/errno.ts";
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { runServer, type Server } from "../../kernel/abi/server.ts";
import { exercisesOf } from "../course.ts";
import type * as Con from "../stubs/con.ts";
import type * as Fat12 from "../stubs/fat12.ts";
import type * as Hdd from "../stubs/hdd.ts";
import type * as Serial from "../stubs/serial.ts";
import { CHIPS, polling } from "./chips.ts";
import { fitConsoles } from "./consoles.ts";
import { fitDisks } from "./disks.ts";
import { blame, type Invoke, load, LoopGuard, type StudentFile } from "./student.ts";
import { Terminals } from "./terminals.ts";
import { cached, fitVolume } from "./volume.ts";

type StudentServer = Server<DiskServerOptions & { board: BoardMemory; student: StudentFile }>;

/** How long one call may take. A file system's may be waiting for a slow driver. */
const LIMIT_MS = { driver: 5000, files: 30_000 };
const HEARTBEAT_MS = 100;

runServer((server: StudentServer) =>
  serve(server).catch((error) => {
    // One that the kernel has told to stop is thrown out from inside the student's code too.
    server.checkGeneration();
    throw blame(error, server.options.student.url);
  })
);

async function serve(server: StudentServer): Promise<void> {
  const { student } = server.options;
  const exports = await load<Record<string, unknown>>(student);
  const named = <T>(name: string): T => exports[`${student.module}_${name}`] as T;
  const hasOptional = exercisesOf(student.module)
    .every(({ number, optional }) => !optional || !student.unwritten.includes(number));
  if (!CHIPS[student.module]) return serveVolume(server, named, hasOptional);

  const board = new Board(server.options.board);
  const invoke = guardDriver(server, () => polling(board, student.module));
  const hardware = connect(server, CHIPS[student.module]!);
  check(invoke(() => named<typeof Hdd.hdd_init>("init")(hardware)) || 0);
  if (student.module === "con") {
    serveChar(server, fitConsoles(exports as typeof Con, hasOptional, hardware, invoke));
  } else if (student.module === "serial") {
    const { serial_open: open, serial_interrupt: interrupt } = exports as typeof Serial;
    serveChar(server, new Terminals({ mode: 0, open, interrupt }, invoke));
  } else {
    const open = named<typeof Hdd.hdd_open>("open");
    const driver = { name: student.module, writes: hasOptional, open };
    serveBlock(server, fitDisks(driver, new DriveBay(board), invoke));
  }
}

function serveVolume(server: StudentServer, named: <T>(name: string) => T, writes: boolean): never {
  const { disk, partition, student } = server.options;
  const guard = new LoopGuard(LIMIT_MS.files, () => performance.now(), () => "using the disk");
  serveFiles(server, () => {
    const whole = new RemoteDisk(server, disk);
    const device = cached(partition ? openPartition(whole, partition) : whole, () => guard.tick());
    const unwritable = writes ? undefined : `${student.module}.ts cannot write yet`;
    return fitVolume({
      type: student.module as FileSystemType,
      readOnlyReason: whole.readOnly ? "the disk is read-only" : unwritable,
      open: (path, mode) => named<typeof Fat12.fat12_open>("open")(device, path, mode),
      list: (path) => named<typeof Fat12.fat12_list>("list")(device, path),
    }, (call) => guard.run(call));
  });
}

/**
 * The watchdog would take a driver that polls for a stuck one, and could not name the line. So the
 * check that every port access makes shows that the driver is alive, and ends a real loop itself.
 */
function guardDriver(server: Server, doing: () => string): Invoke {
  let beatAt = 0;
  const guard = new LoopGuard(LIMIT_MS.driver, () => {
    const now = performance.now();
    if (now >= beatAt) {
      server.channel.self.count(Status.HEARTBEAT);
      beatAt = now + HEARTBEAT_MS;
    }
    return now;
  }, doing);
  const checkGeneration = server.checkGeneration.bind(server);
  server.checkGeneration = () => {
    checkGeneration();
    guard.tick();
  };
  return (call) => guard.run(call);
}
