/** The real machine, with one of a student's files in it, on a small disk made for the check. */
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { createImage } from "../../images/create_image.ts";
import { writeFile } from "../../images/edit/files.ts";
import { locate, makeFolders } from "../../images/edit/paths.ts";
import { systemPrograms } from "../../images/system.ts";
import { SystemError } from "../../kernel/abi/errno.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import type { MachineOptions } from "../../machine/options.ts";
import { narrowPermissions } from "../../machine/permissions.ts";
import type { RunningMachine } from "../../machine/running_machine.ts";
import { startMachine } from "../../machine/start.ts";
import { within } from "../bench/patience.ts";
import { exercisesOf } from "../course.ts";
import { substitutesFor } from "../fittings/substitutes.ts";
import { expect, Failure, Stuck, type Trial, Unwritten } from "./trial.ts";

/** What the machine is to have. */
export interface Plan {
  /** The root's format. FAT12 is on the floppy. */
  format?: keyof typeof SIZES;
  /** Each program of `/disk/bin`, and the system's program of which it is a copy. */
  programs?: Record<string, string>;
  /** By path on the root. */
  files?: Record<string, string | Uint8Array>;
  options?: MachineOptions;
  /** Of the kernel's exercises, the one to take from the student. */
  only?: number;
}

const MIB = 1024 * 1024;
const SIZES = { fat12: 1440 * 1024, fat16: 16 * MIB, fat32: 40 * MIB, ext2: 8 * MIB };
const LIMIT_MS = 6000;
const LOOK_EVERY_MS = 20;
const LOG_LINES_SHOWN = 6;
const ABOUT_SOURCE = /\.ts:\d+/;
const ON_SCREEN = ["con", "console"];

export class TestMachine {
  readonly #trial: Trial;
  /** Rejects when the machine tells of a crash, or of a chip's complaint. */
  readonly #trouble = Promise.withResolvers<never>();
  #doing = "starting";
  #machine: RunningMachine | undefined;

  static async start(trial: Trial, plan: Plan): Promise<TestMachine> {
    const { program } = trial;
    const others = exercisesOf(trial.file.module).map((it) => it.number).filter((it) =>
      it !== plan.only
    );
    const file = plan.only ? { ...trial.file, unwritten: others } : trial.file;
    const it = new TestMachine(trial);
    const programs = new Map(program ? [[file.module, program]] : []);
    const options = {
      ...await makeDisks(trial, plan),
      init: false,
      snapshot: true,
      strict: true,
      substitutes: substitutesFor(dirname(fileURLToPath(file.url)), [file], programs),
      notify: (line: string) =>
        void (ABOUT_SOURCE.test(line) && it.#trouble.reject(failureOf(line))),
      ...plan.options,
    };
    // A process's worker, in which the kernel's exercises run, shares this thread's permissions.
    if (plan.only) {
      narrowPermissions({ folder: trial.scratch, readOnly: true }, options.substitutes.folder);
    }
    const machine = it.#machine = await it.#await("starting", startMachine(options));
    trial.stack.defer(() => machine.kernel.halt());
    return it;
  }

  private constructor(trial: Trial) {
    this.#trial = trial;
    // Nobody is waiting if trouble comes between two steps. The next one hears of it.
    this.#trouble.promise.catch(() => {});
    trial.explain = (failure) => this.#explain(failure);
  }

  get machine(): RunningMachine {
    return this.#machine!;
  }

  /** The lines of the kernel's log. */
  get log(): string[] {
    return String(this.#machine?.kernel.log ?? "").split("\n").slice(0, -1);
  }

  /** Runs a command line, which must print just this. */
  async expectOutput(line: string, expected: string): Promise<void> {
    const { stdout, stderr } = await this.#await(`running: ${line}`, this.machine.run(line));
    expect("the output is wrong", stdout + stderr, expected);
  }

  /** Waits for something to hold. `what` follows "waiting for". */
  async until(what: string, holds: () => boolean): Promise<void> {
    const done = Promise.withResolvers<true>();
    const timer = setInterval(() => holds() && done.resolve(true), LOOK_EVERY_MS);
    await this.#await(`waiting for ${what}`, done.promise).finally(() => clearInterval(timer));
  }

  /** Types a line, and waits for the screen to show a text. */
  async type(line: string, text: string): Promise<void> {
    this.machine.type(`${line}\r`);
    const what = `${JSON.stringify(text)} on the screen, after typing ${JSON.stringify(line)}`;
    await this.until(what, () => this.machine.screen().includes(text));
  }

  async powerOff(): Promise<void> {
    await this.#await("powering off", this.machine.powerOff());
  }

  async #await<T>(doing: string, work: Promise<T>): Promise<T> {
    this.#doing = doing;
    const result = await within(LIMIT_MS, Promise.race([work, this.#trouble.promise])).catch(
      (error) => Promise.reject(error instanceof SystemError ? failureOf(error.message) : error),
    );
    if (result === undefined) throw new Stuck("it took too long, and was stopped");
    return result;
  }

  #explain(failure: string): string {
    const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
    const screen = ON_SCREEN.includes(this.#trial.file.module) && this.#machine?.screen().trimEnd();
    return [
      `${this.#trial.file.module}.ts: in the real machine, while ${this.#doing}`,
      failure,
      ...screen ? ["The screen:", ...indented(screen.split("\n"))] : [],
      ...this.#machine ? ["The kernel's log:", ...indented(this.log.slice(-LOG_LINES_SHOWN))] : [],
    ].join("\n");
  }
}

function failureOf(line: string): Failure {
  return new (/exercise \d+ is not written yet/.test(line) ? Unwritten : Failure)(line);
}

/** Both first drives get an image, so that the machine leaves the user's own disks alone. */
async function makeDisks({ scratch }: Trial, plan: Plan): Promise<MachineOptions> {
  const { format = "ext2", programs, files } = plan;
  const folder = Deno.makeTempDirSync({ dir: scratch });
  const disks = { hdd0: join(folder, "hdd0"), fdd0: join(folder, "fdd0") };
  const root = format === "fat12" ? "fdd0" : "hdd0";
  const system = await systemPrograms();
  const copies = Object.entries({ console: "console", sh: "sh", cat: "cat", ...programs }).map((
    [name, own],
  ) => [`/bin/${name}.pso`, system.files.find(({ path }) => path === `/bin/${own}.pso`)!.bytes]);
  await createImage(disks[root], {
    fs: format,
    size: SIZES[format],
    label: "",
    fill(volume) {
      for (const name of ["/bin", "/etc", "/tmp"]) makeFolders(volume, name);
      for (const [path, data] of Object.entries({ ...Object.fromEntries(copies), ...files })) {
        const bytes = typeof data === "string" ? encodeText(data) : data as Uint8Array;
        writeFile(volume, locate(volume, path, false), [bytes]);
      }
    },
  });
  const other = root === "fdd0" ? disks.hdd0 : disks.fdd0;
  await createImage(other, { fs: "fat12", size: SIZES.fat12, label: "" });
  return { ...disks, root };
}
