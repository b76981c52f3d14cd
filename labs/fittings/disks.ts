/** Makes a student's `fdd.ts` or `hdd.ts` the driver that the system's block loop serves. */
import type { DriveBay, DriveName } from "../../hw/drive_bay.ts";
import type { BlockDriver } from "../../kernel/abi/block_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { type BlockDevice, SECTOR_SIZE } from "../api.ts";
import type { Invoke } from "./student.ts";

/** A long request is given in pieces, so that each call is short however slow the driver. */
const PIECE = 256 * 1024;

/** `writes` says whether the optional exercise is done. If not, every disk is read-only. */
export function fitDisks(
  driver: { name: string; writes: boolean; open(number: number): BlockDevice | undefined },
  bay: DriveBay,
  invoke: Invoke,
): BlockDriver {
  return {
    open(minor) {
      const disk = invoke(() => driver.open(minor));
      if (!disk || typeof disk === "number") return undefined;
      disk.references++;
      const readOnly = !driver.writes ||
        bay.diskIn(`${driver.name}${minor}` as DriveName)?.writeProtected === true;
      const inPieces = (move: "read" | "write") => (position: number, bytes: Uint8Array) => {
        if (move === "write" && readOnly) return -Errno.EROFS;
        for (let done = 0; done < bytes.length; done += PIECE) {
          const piece = bytes.subarray(done, done + PIECE);
          const result = invoke(() => disk[move](position + done, piece));
          if (result !== piece.length) return result < 0 ? result : -Errno.EIO;
        }
        return bytes.length;
      };
      return {
        class: "block",
        references: 0,
        size: disk.size,
        sectorSize: SECTOR_SIZE,
        readOnly,
        read: inPieces("read"),
        write: inPieces("write"),
        sync: () => 0,
        flush: () => invoke(() => disk.flush?.() ?? 0),
      };
    },
  };
}
