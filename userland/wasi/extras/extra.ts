/** What the compiler and Python share. Each is a WASI module that `install` has fetched. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { openFile, statIfExists } from "../../lib/files/files.ts";
import { checkFile, Failure, FileError } from "../../lib/program/errors.ts";
import * as sys from "../../lib/sys.ts";
import { ROOM_TO_CAP } from "../binary.ts";
import type { Launch } from "../process.ts";
import { ordinaryLaunch, Program } from "../runtime.ts";
import { WholeTree } from "../whole_tree.ts";

/** The folder that holds an extra. */
export function folderOf(name: string): string {
  return `/disk/lib/${name}`;
}

/** An extra's module. If it is missing, the failure says how to get it. */
export function loadExtra(name: string): Program {
  const path = `${folderOf(name)}/main.wasm`;
  const size = statIfExists(path)?.size;
  if (size === undefined) {
    const command = `'hornero install ${name}' ('deno task install ${name}' in a checkout)`;
    throw new Failure(`not installed: power off, and on the host run ${command}`);
  }
  const bytes = new Uint8Array(ROOM_TO_CAP + size).subarray(ROOM_TO_CAP);
  const fd = openFile(path, Mode.READ);
  for (let at = 0, count; at < size; at += count) {
    count = checkFile(sys.read(fd, bytes.subarray(at)), path);
    if (count === 0) throw new FileError(Errno.EIO, path);
  }
  sys.close(fd);
  return new Program(bytes);
}

/** What an extra is given. For these, `/x` is never taken to mean the working folder's `x`. */
export function launchOf(args: string[]): Launch {
  return ordinaryLaunch(args, (here) => new WholeTree(here, args, { strict: true }));
}
