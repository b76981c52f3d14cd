/** `lab init`, `lab reset` and `lab hint`, and what `lab boot` and `lab exec` add to a machine. */
import { join } from "node:path";
import { ifPresent, onHost } from "../../host/errors.ts";
import { print } from "../../images/commands/output.ts";
import type { Substitutes } from "../../machine/wiring.ts";
import { EXERCISES } from "../course.ts";
import { begunFiles, programOf, substitutesFor } from "../fittings/substitutes.ts";
import { findHandout, makeHandout, resetFile } from "../handout.ts";

/** A line for each hint that has been given, with its exercise's number. */
const HINTS_GIVEN = ".hints";

export function init(dir: string, solved: boolean): void {
  makeHandout(dir, solved);
  print([`The ${solved ? "solutions are" : "hand-out is"} in ${dir}. Start with its README.md.`]);
}

export function reset(dir: string, file: string): void {
  const kept = resetFile(findHandout(dir), file);
  print([`${file} is new.${kept ? ` The old one is ${kept}.` : ""}`]);
}

/** Prints one more of an exercise's hints than the last time, while there are more. */
export function hint(dir: string, exercise: number): void {
  const path = join(findHandout(dir), HINTS_GIVEN);
  const given = (onHost(path, () => ifPresent(() => Deno.readTextFileSync(path))) ?? "")
    .split(/\s+/).filter((line) => line === String(exercise)).length;
  const hints = Deno.readTextFileSync(new URL("../hints.md", import.meta.url))
    .split(/^## /m).find((part) => parseInt(part) === exercise)!
    .split(/^- /m).slice(1).map((text) => text.replaceAll("\n  ", "\n").trim());
  const index = Math.min(given, hints.length - 1);
  onHost(path, () => Deno.writeTextFileSync(path, `${exercise}\n`, { append: true }));
  const heading = `Hint ${index + 1} of ${hints.length} for ${EXERCISES[exercise - 1]!.title}:`;
  print([heading, ...hints[index]!.split("\n")]);
}

export async function substitutes(dir: string): Promise<Substitutes> {
  const folder = findHandout(dir);
  const files = begunFiles(folder);
  const programs = new Map<string, Uint8Array>();
  for (const file of files) {
    const program = await programOf(file);
    if (program) programs.set(file.module, program);
  }
  return substitutesFor(folder, files, programs);
}
