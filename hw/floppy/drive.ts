/** A drive that takes any standard disk: where its heads are, and whether it has noticed one. */
import type { Board } from "../board.ts";
import type { DiskInDrive, DriveBay, DriveName } from "../drive_bay.ts";
import type { State } from "../state.ts";
import { FLOPPY_FORMATS, type FloppyFormat } from "./formats.ts";

/** The controller can select four drives, but a PC has cables for two. */
const NAMES = ["fdd0", "fdd1", undefined, undefined] as const;
const FIELDS = { cylinder: Number, hasStepped: Boolean, sector: Number };

/** The controller's four drives. */
export function floppyDrives(board: Board, bay: DriveBay): FloppyDrive[] {
  return NAMES.map((name, number) =>
    new FloppyDrive(board.state(`floppy drive ${number}`, FIELDS), name, name && bay.diskIn(name))
  );
}

/** One drive. The controller's lock guards it. */
export class FloppyDrive {
  readonly format: FloppyFormat | undefined;
  readonly #state: State<typeof FIELDS>;

  constructor(
    state: State<typeof FIELDS>,
    readonly name: DriveName | undefined,
    readonly disk: DiskInDrive | undefined,
  ) {
    this.#state = state;
    this.format = FLOPPY_FORMATS.find(({ sectors }) => sectors === disk?.sectors);
  }

  get cylinder(): number {
    return this.#state.cylinder;
  }

  /** This signal is on from power-on until the heads step with a disk in the drive. */
  get diskChanged(): boolean {
    return !this.disk || !this.#state.hasStepped;
  }

  /** The disk turns only when it is asked which sector is next under the head. */
  turn(): number {
    return this.#state.sector = this.#state.sector % this.format!.sectorsPerTrack + 1;
  }

  seek(cylinder: number): void {
    if (cylinder !== this.#state.cylinder) this.#state.hasStepped = true;
    this.#state.cylinder = cylinder;
  }
}
