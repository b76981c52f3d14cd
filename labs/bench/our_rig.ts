/**
 * Our chips, in strict mode, with this thread for their host.
 *
 * A disk does its work a few port accesses after it is asked, or when the driver sleeps, and a sleep
 * takes no time. So a verdict never depends on how busy the computer is.
 */
import { Board, type BoardMemory } from "../../hw/board.ts";
import { connect } from "../../hw/bus.ts";
import { type DiskController, DriveBay, type DriveName, SECTOR_SIZE } from "../../hw/drive_bay.ts";
import { openImageFile } from "../../hw/host/disk/image_file.ts";
import { Medium } from "../../hw/host/disk/medium.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { CABLE_CAPACITY, Uart } from "../../hw/uart/uart.ts";
import { Modem } from "../../hw/uart/registers.ts";
import { VgaText } from "../../hw/vga/text.ts";
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { FIRST_SERVER } from "../../kernel/abi/ipc/memory.ts";
import { Server } from "../../kernel/abi/server.ts";
import { CHIPS } from "../fittings/chips.ts";
import type { Fitting, Rig } from "./rig.ts";

/** Our rig has to be told when time passes. */
export interface OurRig extends Rig {
  /** Comes before each of the driver's port accesses. */
  tick(): void;
  /** Lets every chip get ready, as it does while a driver is back in its loop. */
  rest(): void;
}

const ACCESSES_PER_JOB = 8;

/** `onMisuse` hears the chips' complaints, during the access that each is about. */
export function ourRig(
  memory: BoardMemory,
  driver: string,
  fitting: Fitting,
  onMisuse: (line: string) => void,
): OurRig {
  const board = new Board(memory);
  const bay = new DriveBay(board);
  const media = new Map(fitting.disks.map((disk) => [disk.drive, insert(bay, disk)]));
  for (const port of fitting.ports) {
    new Uart(board, port).setLines(Modem.CTS | Modem.DSR | Modem.CARRIER);
  }
  const chips = CHIPS[driver]!;
  const controllers = chips(board).filter((chip) => "takeJob" in chip) as unknown[];
  const server = serverOn(memory);
  server.log = (line, forUser) => forUser ? onMisuse(line) : console.log(line);
  const hardware = connect(server, chips);
  let [rings, accesses] = [bay.bell.rings, 0];

  function work(): void {
    [rings, accesses] = [bay.bell.rings, 0];
    for (const controller of controllers as DiskController[]) {
      const job = controller.takeJob();
      if (job) controller.finishJob(job, media.get(job.drive)!.perform(job)!);
    }
  }

  const rest = (): void => void server.channel.self.count(Status.HEARTBEAT);

  function wait(irq: number, timeoutMs: number): boolean {
    if (timeoutMs > 0) {
      while (bay.bell.rings !== rings) work();
      rest();
    }
    return hardware.interrupts.wait(irq, 0);
  }

  return {
    hardware: { ...hardware, interrupts: { enable: hardware.interrupts.enable, wait } },
    probe: connect(serverOn({ ...memory, strict: false }), chips).io,
    tick: () => void (bay.bell.rings !== rings && ++accesses === ACCESSES_PER_JOB && work()),
    rest,
    press: (scancode) => void new I8042(board).press(Uint8Array.of(scancode)),
    frame: () => new VgaText(board).frame(),
    send: (port, bytes) => void new Uart(board, port).deliver(bytes),
    collect(port) {
      const bytes = new Uint8Array(CABLE_CAPACITY);
      return bytes.slice(0, new Uart(board, port).collect(bytes));
    },
  };
}

function insert(bay: DriveBay, disk: Fitting["disks"][number]): Medium {
  const { path, readOnly = false, badSector } = disk;
  const drive = disk.drive as DriveName;
  const image = openImageFile(path, { readOnly });
  // The image is thrown away, so nothing need wait for the host's disk.
  image.sync = () => 0;
  bay.insert(drive, { sectors: image.size / SECTOR_SIZE, writeProtected: readOnly });
  const faults = badSector === undefined ? [] : [badSector];
  return new Medium(image, faults.map((number) => ({ kind: "bad-sector", drive, number })), false);
}

function serverOn(board: BoardMemory): Server<{ board: BoardMemory }> {
  const place = { name: "bench", memory: board.ram, endpoint: FIRST_SERVER, generation: 0 };
  return new Server({ ...place, faults: [], options: { board } });
}
