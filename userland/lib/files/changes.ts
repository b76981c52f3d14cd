/** What `chmod`, `chown` and `chgrp` share: their options, their walk and their reports. */
import { Failure } from "../program/errors.ts";
import type { Options } from "../program/options.ts";
import { attempt, attemptEach } from "../program/program.ts";
import { print } from "../streams/writer.ts";
import { realPath, stat } from "./files.ts";
import { type Following, type Visit, walk } from "./walk.ts";

/** The options of all three. */
export const CHANGE_OPTIONS = {
  recursive: ["R", "change all that is in folders too"],
  reference: ["=FILE", "make them like FILE"],
  verbose: ["v", "say what becomes of each"],
  changes: ["c", "say only what changes"],
  silent: ["f --quiet", "say nothing of files that cannot be changed"],
  preserveRoot: ["", "refuse to change all of /"],
  noPreserveRoot: ["", "do not refuse, as by default"],
} as const;

/** What a change did, in words, and whether that was anything. */
export type Report = [words: string, changed: boolean];

/** Makes `change` to each file, or with `-R` each tree. */
export function changeEach(
  paths: string[],
  options: Options<typeof CHANGE_OPTIONS>,
  following: Following,
  change: (file: Visit) => Report | undefined,
): void {
  const enter = (file: Visit) => {
    attempt(() => {
      const report = change(file);
      if (report && (options.verbose || options.changes && report[1])) print(report[0]);
    }, options.silent);
    return options.recursive;
  };
  attemptEach(paths, (path) => {
    stat(path, following !== "none");
    if (options.recursive && options.preserveRoot && realPath(path) === "/") {
      throw new Failure(`${path}: refusing to change all of '/'`);
    }
    walk(path, { following, enter });
  }, options.silent);
}
