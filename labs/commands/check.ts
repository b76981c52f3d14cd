/** `lab check`: runs the checks, once or at each save, and shows how far the student has got. */
import { basename } from "node:path";
import { print, printJson } from "../../images/commands/output.ts";
import { EXERCISES, exercisesOf, isComplete, MODULES, type Status } from "../course.ts";
import { findHandout } from "../handout.ts";
import { checkFolder, freshSeed, type Request, type Result, resultOf } from "../runner.ts";

/** The command's flags. */
export interface CheckOptions {
  json?: boolean;
  watch?: boolean;
  qemu?: boolean;
  seed?: number;
}

/** A student hears of a mistake in any file system, even if another one passes. */
const WORST_FIRST: Status[] = ["failed", "passed", "blocked", "todo"];
const COLOURS: Record<Status, number> = { passed: 32, failed: 31, blocked: 33, todo: 2 };
const CLEAR_SCREEN = "\x1b[H\x1b[2J";
const CLEAR_LINE = "\r\x1b[K";
/** An editor saves in several steps. */
const SETTLE_MS = 100;

/** Checks these exercises, or all if there are none. Returns the exit status. */
export async function check(
  dir: string,
  numbers: number[],
  options: CheckOptions,
): Promise<number> {
  const folder = findHandout(dir);
  const wanted = EXERCISES.map(({ number }) => number)
    .filter((number) => numbers.length === 0 || numbers.includes(number));
  const results = new Map<number, Result>();

  async function pass(exercises: number[]): Promise<void> {
    const request = { exercises, seed: options.seed ?? freshSeed(), qemu: options.qemu ?? false };
    for (const result of await run(folder, request)) results.set(result.exercise, result);
    if (options.json) return printJson([...results.values()]);
    if (options.watch) onTerminal(Deno.stdout, CLEAR_SCREEN);
    report([...results.values()], request.seed);
    if (options.watch) print(["Save a file to check it again. Ctrl+C ends this."]);
  }

  const saves = options.watch ? watchSources(folder) : undefined;
  await pass(wanted);
  while (saves) {
    const modules = await saves();
    // A file of the student's own may be imported by any.
    const isAffected = (number: number): boolean =>
      modules.some((it) =>
        !MODULES.includes(it) || exercisesOf(it).some((e) => e.number === number)
      );
    if (wanted.some(isAffected)) await pass(wanted.filter(isAffected));
  }
  return results.values().every(({ status }) => status === "passed") ? 0 : 1;
}

async function run(folder: string, request: Request): Promise<Result[]> {
  const all = await checkFolder(folder, request, (done, count) => {
    onTerminal(Deno.stderr, `${CLEAR_LINE}Checking: ${done} of ${count} files done`);
  }).finally(() => onTerminal(Deno.stderr, CLEAR_LINE));
  return Array.from(all, ([number, verdicts]) => resultOf(number, verdicts, WORST_FIRST));
}

/** Starts watching. The result waits for saves, and gives the names of the files without `.ts`. */
function watchSources(folder: string): () => Promise<string[]> {
  const saved = new Set<string>();
  let next = Promise.withResolvers<void>();
  (async () => {
    for await (const { kind, paths } of Deno.watchFs(folder)) {
      const sources = kind === "access" ? [] : paths.filter((path) => /\.[jt]s$/.test(path));
      for (const path of sources) saved.add(basename(path, ".ts"));
      if (saved.size > 0) next.resolve();
    }
  })();
  return async () => {
    await next.promise;
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    const modules = [...saved];
    saved.clear();
    next = Promise.withResolvers();
    return modules;
  };
}

/** The list comes first and the failures last, where a terminal leaves them in view. */
function report(results: Result[], seed: number): void {
  for (const { exercise, title, status } of results) {
    const { modules, optional } = EXERCISES[exercise - 1]!;
    const files = modules.map((module) => `${module}.ts`).join(" or ");
    if (!Deno.noColor) onTerminal(Deno.stdout, `\x1b[${COLOURS[status]}m`);
    print([
      `${status.padEnd(7)} ${String(exercise).padStart(2)}  ${title} (${files}${
        optional ? ", optional" : ""
      })`,
    ]);
    if (!Deno.noColor) onTerminal(Deno.stdout, "\x1b[m");
  }
  for (const [message, alike] of Map.groupBy(results, ({ message }) => message)) {
    if (message === "") continue;
    const heading = `Exercise ${alike.map(({ exercise }) => exercise).join(", ")}:`;
    print(["", heading, ...message.split("\n").map((line) => `  ${line}`)]);
  }
  const passed = results.filter(({ status }) => status === "passed").map((it) => it.exercise);
  const bar = results.map(({ status }) => status === "passed" ? "#" : "-").join("");
  const complete = isComplete(passed) ? " That is all that the assignment requires." : "";
  print(["", `[${bar}] ${passed.length} of ${results.length} passed.${complete}`]);
  const failed = results.find(({ status }) => status === "failed")?.exercise;
  if (failed) print([`"lab hint ${failed}" helps, and --seed ${seed} gives the same data again.`]);
}

function onTerminal(stream: typeof Deno.stdout, text: string): void {
  if (stream.isTerminal()) stream.writeSync(new TextEncoder().encode(text));
}
