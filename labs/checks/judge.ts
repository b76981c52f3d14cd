/**
 * The process that checks some exercises of one file. `runner.ts` starts it, with few permissions.
 *
 * The student's code runs only in workers. Verdicts go to a file that no worker may touch, so
 * nothing that is printed counts. A worker in a loop cannot be stopped, and a permission that a check
 * gives up cannot be had again. The process then ends, and the runner starts another for the rest.
 */
import { join } from "node:path";
import { writeAll } from "../../host/files.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import type { Verdict } from "../course.ts";
import type { StudentFile } from "../fittings/student.ts";
import { Random } from "./random.ts";
import { type Checks, Failure, Stuck, Trial, Unwritten } from "./trial.ts";

/** What the process is told, as JSON, in its one argument. */
export interface Brief {
  file: StudentFile;
  exercises: number[];
  seed: number;
  qemu: boolean;
  /** The file to which each verdict is added, as a line of JSON. */
  verdicts: string;
  /** The `.pso` file that was built from `file`, if it is a program. */
  program: string | undefined;
  scratch: string;
}

const disks = () => import("./disks.ts");
const files = () => import("./files.ts");
const kernel = () => import("./kernel.ts");
const programs = () => import("./programs.ts");
const DRIVERS: Record<string, () => Promise<{ checks: Checks }>> = {
  con: () => import("./con.ts"),
  serial: () => import("./serial.ts"),
  fdd: disks,
  hdd: disks,
};
const OTHERS: typeof DRIVERS = {
  device: kernel,
  fs: kernel,
  run: kernel,
  fat12: files,
  fat16: files,
  fat32: files,
  ext2: files,
  init: programs,
  console: programs,
};
const EXERCISE_STRIDE = 0x10001;

const brief: Brief = JSON.parse(Deno.args[0]!);
const { file } = brief;
const { checks } = await (DRIVERS[file.module] ?? OTHERS[file.module]!)();
const program = brief.program === undefined ? undefined : Deno.readFileSync(brief.program);

const verdicts = Deno.openSync(brief.verdicts, { write: true, create: true });

for (const exercise of brief.exercises) {
  let [verdict, isStuck] = await judge(exercise, false);
  if (verdict.status === "passed" && brief.qemu && file.module in DRIVERS) {
    [verdict, isStuck] = await judge(exercise, true);
    if (verdict.message) verdict.message += "\nThis was on QEMU's chips. It passed on Hornero's.";
  }
  writeAll(verdicts, encodeText(`${JSON.stringify(verdict)}\n`));
  const mayWrite = Deno.permissions.querySync({ name: "write", path: brief.scratch }).state;
  if (isStuck || mayWrite !== "granted") break;
}
Deno.exit();

async function judge(exercise: number, qemu: boolean): Promise<[Verdict, isStuck: boolean]> {
  const random = new Random(brief.seed + exercise * EXERCISE_STRIDE);
  const scratch = join(brief.scratch, `${exercise}${qemu ? "q" : ""}`);
  Deno.mkdirSync(scratch);
  const trial = new Trial(file, program, random, scratch, qemu);
  try {
    await checks[exercise]!(trial);
    return [{ status: "passed", message: "" }, false];
  } catch (error) {
    // A check can trip over whatever the student's code gives it.
    const what = error instanceof Failure ? error.message : `made the check fail: ${error}`;
    if (!(error instanceof Unwritten)) {
      return [{ status: "failed", message: trial.explain(what) }, error instanceof Stuck];
    }
    const isOwn = file.unwritten.includes(exercise);
    return [{ status: isOwn ? "todo" : "blocked", message: isOwn ? "" : what }, false];
  } finally {
    await trial.stack.disposeAsync();
  }
}
