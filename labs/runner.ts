/**
 * Checks a folder's exercises: a sealed process for each file, a few at a time.
 *
 * Such a process can write only in its own scratch folder. It has no network and can start nothing,
 * but for QEMU when that is asked for. The student's code runs in its workers, which can only read
 * the student's folder.
 */
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ifPresent } from "../host/errors.ts";
import { dataFolder, SOURCE_FOLDER } from "../images/data_folder.ts";
import { initProgram, systemPrograms } from "../images/system.ts";
import { SystemError } from "../kernel/abi/errno.ts";
import { decodeText } from "../kernel/abi/text.ts";
import type { Brief } from "./checks/judge.ts";
import { EXERCISES, exercisesOf, MODULES, type Status, type Verdict } from "./course.ts";
import type { StudentFile } from "./fittings/student.ts";
import { begunFiles, programOf } from "./fittings/substitutes.ts";

/** How to check. */
export interface Request {
  /** The numbers of the exercises. */
  exercises: number[];
  seed: number;
  qemu: boolean;
}

/** The verdict of each file in which an exercise can be done, by module. */
export type Verdicts = Map<string, Verdict>;

/** One exercise's result, as `--json` prints it. */
export interface Result extends Verdict {
  exercise: number;
  title: string;
}

/** The limits inside the process count processor time. This is for when they fail. */
const LIFETIME_MS = 180_000;
const MOST_AT_ONCE = 6;
const LONGEST_MESSAGE = 4000;
const LONGEST_CRASH = 500;
/** What it takes to find QEMU, and the packages that Deno has fetched. */
const NEEDED_VARIABLES =
  /^(PATH|HOME|DENO_DIR|XDG_CACHE_HOME|NPM_CONFIG_REGISTRY|USERPROFILE|LOCALAPPDATA|SYSTEMROOT)$/i;
const TODO: Verdict = { status: "todo", message: "" };

/** Returns the verdicts by exercise. `onProgress` hears how many of the files have been checked. */
export async function checkFolder(
  folder: string,
  request: Request,
  onProgress: (done: number, all: number) => void = () => {},
): Promise<Map<number, Verdicts>> {
  const all = new Map(request.exercises.map((number): [number, Verdicts] => [
    number,
    new Map(EXERCISES[number - 1]!.modules.map((module) => [module, TODO])),
  ]));
  const numbersOf = (module: string): number[] =>
    exercisesOf(module).map(({ number }) => number).filter((number) => all.has(number));
  const modules = MODULES.filter((module) => numbersOf(module).length > 0);
  const waiting = modules.values();
  let done = 0;
  const work = async (): Promise<void> => {
    for (const module of waiting) {
      onProgress(done, modules.length);
      const exercises = numbersOf(module);
      const verdicts = await checkFile(folder, module, { ...request, exercises });
      verdicts.forEach((verdict, index) => all.get(exercises[index]!)!.set(module, verdict));
      done++;
    }
  };
  const count = Math.min(navigator.hardwareConcurrency, MOST_AT_ONCE);
  await Promise.all(Array.from({ length: count }, work));
  return all;
}

/** An exercise's result, from the first of its files' verdicts that has a status in this order. */
export function resultOf(exercise: number, verdicts: Verdicts, order: Status[]): Result {
  const found = order.map((it) => [...verdicts.values()].filter(({ status }) => status === it))
    .find((some) => some.length > 0)!;
  const message = [...new Set(found.map(({ message }) => message))].join("\n\n");
  return { exercise, title: EXERCISES[exercise - 1]!.title, status: found[0]!.status, message };
}

async function checkFile(folder: string, module: string, request: Request): Promise<Verdict[]> {
  let file, program;
  try {
    [file] = begunFiles(folder, [module]);
    if (!file) return [];
    program = await programOf(file);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    const message = error.message.replaceAll(join(folder, "/"), "");
    return request.exercises.map(() => ({ status: "failed", message }));
  }
  // The sealed process could not build these.
  await systemPrograms();
  await initProgram();
  const verdicts: Verdict[] = [];
  while (verdicts.length < request.exercises.length) {
    const exercises = request.exercises.slice(verdicts.length);
    verdicts.push(...await judge(file, program, { ...request, exercises }));
  }
  return verdicts;
}

/** Runs one process, and gives the verdicts of the first few exercises: at least one. */
async function judge(
  file: StudentFile,
  program: Uint8Array | undefined,
  request: Request,
): Promise<Verdict[]> {
  const scratch = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "hornero-lab-" }));
  try {
    const [verdicts, pso] = [join(scratch, "verdicts"), join(scratch, "program")];
    if (program) Deno.writeFileSync(pso, program);
    const brief: Brief = { ...request, file, verdicts, scratch, program: program && pso };
    const child = new Deno.Command(Deno.execPath(), {
      args: [...sealedDeno(request.qemu), JSON.stringify(brief)],
      cwd: scratch,
      clearEnv: true,
      env: environmentFor(scratch),
      stdin: "null",
      stdout: "null",
      stderr: "piped",
      signal: AbortSignal.timeout(LIFETIME_MS),
    }).spawn();
    const [{ code, signal }, said] = await Promise.all([child.status, startOf(child.stderr)]);
    const lines = ifPresent(() => Deno.readTextFileSync(verdicts))?.split("\n").slice(0, -1) ?? [];
    const cause = signal ? "ran out of time or memory" : `ended the check with status ${code}`;
    const message = `${file.module}.ts ${cause}\n${said}`.trim();
    if (lines.length === 0) return [{ status: "failed", message }];
    return lines.map((line): Verdict => JSON.parse(line))
      .map(({ status, message }) => ({ status, message: message.slice(0, LONGEST_MESSAGE) }));
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}

/** The first words of a stream. The rest is refused, so a flood costs nothing. */
async function startOf(stream: ReadableStream<Uint8Array>): Promise<string> {
  let text = "";
  for await (const bytes of stream) if ((text += decodeText(bytes)).length > LONGEST_CRASH) break;
  return text.slice(0, LONGEST_CRASH);
}

function environmentFor(scratch: string): Record<string, string> {
  const kept = Object.entries(Deno.env.toObject()).filter(([name]) => NEEDED_VARIABLES.test(name));
  // Deno lets any code keep a web cache, which it puts in the temporary folder.
  const temporary = { TMPDIR: scratch, TMP: scratch, TEMP: scratch };
  return { ...Object.fromEntries(kept), ...temporary, HORNERO_HOME: dataFolder(), NO_COLOR: "1" };
}

function sealedDeno(qemu: boolean): string[] {
  return [
    ..."run --quiet --no-prompt --frozen --cached-only --no-remote".split(" "),
    "--allow-env",
    "--allow-write=.",
    // A worker can narrow only a permission that has a scope. On Windows no one path covers all.
    Deno.build.os === "windows" ? "--allow-read" : "--allow-read=/",
    `--config=${join(SOURCE_FOLDER, "deno.json")}`,
    ...qemu ? ["--allow-run"] : [],
    fileURLToPath(new URL("checks/judge.ts", import.meta.url)),
  ];
}

export function freshSeed(): number {
  return Math.floor(Math.random() * 1e9);
}
