/**
 * The paths of a program that sees the whole tree, and has the shell's working folder.
 *
 * WASI has no working folder. wasi-libc starts in `/` and strips the slash from an absolute path,
 * so `/disk/x` and `disk/x` reach us as the same call on the folder that was given as `/`. The
 * first name tells them apart: the top of the tree holds only a few fixed names, and any other
 * name must be meant for the working folder.
 */
import type { Folder } from "./descriptors.ts";
import { Code, fail } from "./errors.ts";
import { join, kindAt, locate, type Paths } from "./paths.ts";

/** `args` are the program's, and settle what the first name cannot. */
export function wholeTree(workingFolder: string, args: string[]): Paths {
  function isAbsolute(path: string): boolean {
    if (path === ".") return args.includes("/");
    const first = path.split("/")[0]!;
    if (first === "." || first === ".." || kindAt(`/${first}`) === undefined) return false;
    const typed = (start: string) => args.some((arg) => `${arg}/`.startsWith(`${start}${first}/`));
    if (typed("/") || !(typed("") || typed("./"))) return true;
    return kindAt(join(workingFolder, first)) === undefined;
  }

  function start(folder: Folder, path: string): string {
    if (folder.preopen !== "/") return locate(folder);
    return isAbsolute(path) ? "/" : workingFolder;
  }

  return {
    confined: false,
    resolve(folder, path) {
      if (path === "") fail(Code.ENOENT);
      const whole = path.startsWith("/") ? path : join(start(folder, path), path);
      return whole.endsWith("/") ? `${whole}.` : whole;
    },
  };
}
