/**
 * What the front panel may reach of a machine, beyond the ABI. Only the panel loads this.
 *
 * The machine must have been started with `probed`.
 */
import type { DriveName } from "../../hw/drive_bay.ts";
import { DiskTap } from "../../hw/host/disk/tap.ts";
import { allChips } from "../../hw/inspect.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { RunningMachine } from "../running_machine.ts";
import type { Asking, Questions, Reply, Site } from "./survey_worker.ts";

export { pause, within } from "../../host/time.ts";
export { SECTOR_SIZE } from "../../hw/drive_bay.ts";
export { MAX_SPOILED } from "../../hw/host/disk/tap.ts";
export { decodeCell } from "../../hw/host/terminal/monitor.ts";
export { inspectChip } from "../../hw/inspect.ts";
export { COLUMNS, ROWS } from "../../hw/vga/text.ts";
export { Ring } from "../../kernel/files/ring.ts";
export type { Call } from "../../kernel/calls/call.ts";
export type { Kernel } from "../../kernel/kernel.ts";
export type { Process } from "../../kernel/process/process.ts";
export type { DriveName, Questions, RunningMachine, Site };

const MAX_QUESTIONS = 32;

/** The chips and the disks of one machine. */
export class Probe {
  readonly chips: ReturnType<typeof allChips>;
  readonly tap: DiskTap;
  readonly volumes: Site[];
  /** It answers in the order in which it is asked. */
  #surveyor: Worker | undefined;
  readonly #waiting: ((reply: Reply) => void)[] = [];

  constructor(readonly machine: RunningMachine) {
    this.chips = allChips(machine.board);
    this.tap = new DiskTap(machine.board);
    this.volumes = machine.drives.flatMap(({ drive, volumes }) =>
      volumes.map(({ name, type, partition }) => ({ name, type, drive, partition }))
    );
  }

  /** Asks about a volume, off this thread. Its map is made anew when `version` has changed. */
  async survey<Name extends keyof Questions>(
    site: Site,
    version: number,
    name: Name,
    ...details: Questions[Name] extends (map: never, ...rest: infer Rest) => unknown ? Rest : never
  ): Promise<ReturnType<Questions[Name]>> {
    if (this.#waiting.length === MAX_QUESTIONS) {
      throw new SystemError(Errno.EBUSY, "Cannot look at the disk: too many questions are waiting");
    }
    this.#surveyor ??= this.#startSurveyor();
    const asking: Asking = { board: this.machine.board.shared, site, version, name, details };
    this.#surveyor.postMessage(asking);
    const reply = await new Promise<Reply>((resolve) => this.#waiting.push(resolve));
    if ("failure" in reply) throw new SystemError(Errno.EIO, reply.failure);
    return reply.answer as ReturnType<Questions[Name]>;
  }

  #startSurveyor(): Worker {
    const entry = new URL("./survey_worker.ts", import.meta.url);
    const worker = new Worker(entry, { type: "module", deno: { permissions: "none" } });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#waiting.shift()?.(data);
    // Whatever a disk holds, looking at it must not stop the machine.
    worker.onerror = (event) => {
      event.preventDefault();
      worker.terminate();
      this.#surveyor = undefined;
      for (const reply of this.#waiting.splice(0)) reply({ failure: event.message });
    };
    return worker;
  }
}
