/** The habit of filters: read each file that is named, or standard input if there is none. */
import { attemptEach } from "./program.ts";
import { type Reader, withInput } from "./reader.ts";

/** Lends `use` each input in turn. One that fails is reported, and the rest are still read. */
export function eachInput(paths: string[], use: (input: Reader, path: string) => unknown): boolean {
  return attemptEach(paths.length > 0 ? paths : ["-"], (path) => {
    withInput(path, (input) => use(input, path));
  });
}
