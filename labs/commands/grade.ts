/** `lab grade`: marks many folders with the same data, and writes the marks. */
import { basename, join, resolve } from "node:path";
import { onHost, PathError } from "../../host/errors.ts";
import { writeAll } from "../../host/files.ts";
import { openOutput } from "../../host/outputs.ts";
import { print, warn } from "../../images/commands/output.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";
import { EXERCISES, isComplete, type Status } from "../course.ts";
import { findHandout } from "../handout.ts";
import { checkFolder, freshSeed, type Result, resultOf } from "../runner.ts";

/** The command's flags. */
export interface GradeOptions {
  csv?: boolean;
  gradescope?: string;
  points?: string;
  seed?: number;
}

interface Mark {
  name: string;
  results: (Result & { earned: number })[];
  score: number;
  complete: boolean;
}

/** One file system is enough, so trying a second can lose nothing. */
const BEST_FIRST: Status[] = ["passed", "failed", "blocked", "todo"];
const NUMBERS = EXERCISES.map(({ number }) => number);
const MOST_FILES = 1000;
const LARGEST_FILE = 1024 * 1024;
/** What makes a spreadsheet take a cell for a formula. */
const FORMULA = /^\s*[=+\-@]/;

export async function grade(dirs: string[], options: GradeOptions): Promise<void> {
  const { seed = freshSeed() } = options;
  const points = readPoints(options.points);
  const most = sum(points);
  for (const dir of dirs) onHost(dir, () => Deno.statSync(dir));
  using gradescope = options.gradescope === undefined ? undefined : openOutput(options.gradescope);
  const short = dirs.map((dir) => basename(resolve(dir)));
  const names = new Set(short).size === dirs.length ? short : dirs;

  if (options.csv) print([["folder", "score", "out of", "complete", ...NUMBERS, "seed"].join()]);
  const marks: Mark[] = [];
  for (const [index, dir] of dirs.entries()) {
    const mark = markOf(names[index]!, await checkCopy(dir, seed), points);
    marks.push(mark);
    print([options.csv ? csvRow(mark, most, seed) : summary(mark, most)]);
  }
  if (!options.csv) print([`--seed ${seed} gives the same data again.`]);
  if (!gradescope) return;
  const json = JSON.stringify(gradescopeResults(marks, points, seed), null, 2);
  onHost(options.gradescope!, () => writeAll(gradescope, encodeText(`${json}\n`)));
}

/** Each exercise's points, in order. The file is like `{ "7": 0.5, "16": 3 }`, and the rest get 1. */
function readPoints(path: string | undefined): number[] {
  if (path === undefined) return NUMBERS.map(() => 1);
  const refusal = (cause: string) => new PathError(path, Errno.EINVAL, cause);
  let given;
  try {
    given = JSON.parse(onHost(path, () => Deno.readTextFileSync(path)).replace(/^\ufeff/, ""));
  } catch (error) {
    throw error instanceof SyntaxError ? refusal(`is not JSON: ${error.message}`) : error;
  }
  if (Object(given) !== given || Array.isArray(given)) throw refusal('is not like { "16": 3 }');
  for (const [key, value] of Object.entries(given)) {
    if (!NUMBERS.map(String).includes(key)) throw refusal(`there is no exercise "${key}"`);
    if (!Number.isFinite(value) || Number(value) < 0) {
      throw refusal(`the points of exercise ${key} are not a number from 0 up`);
    }
  }
  return NUMBERS.map((number) => given[number] ?? 1);
}

/** Only plain sources are copied, so no link leads out of the folder and no pipe blocks a read. */
async function checkCopy(dir: string, seed: number): Promise<Result[]> {
  const copy = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "hornero-grade-" }));
  try {
    try {
      copySources(findHandout(dir), copy, { left: MOST_FILES });
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      warn(error.message);
    }
    const all = await checkFolder(copy, { exercises: NUMBERS, seed, qemu: false });
    return Array.from(all, ([number, verdicts]) => resultOf(number, verdicts, BEST_FIRST));
  } finally {
    Deno.removeSync(copy, { recursive: true });
  }
}

function copySources(from: string, to: string, budget: { left: number }): void {
  const entries = onHost(from, () => [...Deno.readDirSync(from)])
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules");
  for (const { name, isFile } of entries.filter(({ name }) => /\.[jt]s$/.test(name))) {
    const path = join(from, name);
    if (
      isFile && budget.left-- > 0 && onHost(path, () => Deno.statSync(path).size) <= LARGEST_FILE
    ) {
      onHost(path, () => Deno.copyFileSync(path, join(to, name)));
    } else {
      warn(`${path} is left out: only ${MOST_FILES} plain files of up to 1 MiB are marked`);
    }
  }
  for (const { name } of entries.filter(({ isDirectory }) => isDirectory && budget.left-- > 0)) {
    onHost(from, () => Deno.mkdirSync(join(to, name)));
    copySources(join(from, name), join(to, name), budget);
  }
}

function markOf(name: string, plain: Result[], points: number[]): Mark {
  const results = plain.map((it, at) => ({
    ...it,
    earned: it.status === "passed" ? points[at]! : 0,
  }));
  const passed = results.filter(({ status }) => status === "passed").map((it) => it.exercise);
  return {
    name,
    results,
    score: sum(results.map((it) => it.earned)),
    complete: isComplete(passed),
  };
}

/** Tenths do not add up exactly in binary. */
function sum(numbers: number[]): number {
  return Number(numbers.reduce((a, b) => a + b, 0).toPrecision(12));
}

function summary({ name, results, score, complete }: Mark, most: number): string {
  const failed = results.filter(({ status }) => status === "failed").map((it) => it.exercise);
  const verdict = complete ? "all that is required" : "not all that is required";
  return `${name}: ${score} of ${most}, ${verdict}${
    failed.length > 0 ? `; failed ${failed.join(" ")}` : ""
  }`;
}

function csvRow({ name, results, score, complete }: Mark, most: number, seed: number): string {
  const text = printable(FORMULA.test(name) ? `'${name}` : name);
  const cell = /^[a-z][\w.-]*$/i.test(text) ? text : `"${text.replaceAll('"', '""')}"`;
  return [cell, score, most, complete ? "yes" : "no", ...results.map((it) => it.earned), seed]
    .join();
}

/** Gradescope marks one submission at a time. With more, each test's name says whose it is. */
function gradescopeResults(marks: Mark[], points: number[], seed: number): object {
  return {
    score: sum(marks.map(({ score }) => score)),
    output: [...marks.map((mark) => summary(mark, sum(points))), `Seed: ${seed}`].join("\n"),
    tests: marks.flatMap(({ name, results }) =>
      results.map(({ exercise, title, status, message, earned }) => ({
        number: String(exercise),
        name: marks.length > 1 ? `${name}: ${title}` : title,
        score: earned,
        max_score: points[exercise - 1],
        status: status === "passed" ? "passed" : "failed",
        output: status === "todo" ? "Not begun." : message,
      }))
    ),
  };
}
