/**
 * The kernel's exercises, as the trap of each process's worker imports them. The URL's query names
 * the student's files. An exercise that is not written yet keeps the kernel's own function.
 */
import { Errno } from "../../kernel/abi/errno.ts";
import { AT_CURSOR, Whence } from "../../kernel/abi/syscalls.ts";
import { exercises } from "../../kernel/trap/descriptor_calls.ts";
import type { CharDevice } from "../../kernel/trap/descriptors.ts";
import { spawn } from "../../kernel/trap/process_calls.ts";
import type { Task } from "../../kernel/trap/task.ts";
import type { Kernel } from "../api.ts";
import type * as Device from "../stubs/device.ts";
import type * as Fs from "../stubs/fs.ts";
import type * as Run from "../stubs/run.ts";
import { blame, load, type StudentFile } from "./student.ts";

const files: StudentFile[] = JSON.parse(new URL(import.meta.url).searchParams.get("files")!);

const own = { ...exercises };
const calls = await written<typeof Device>("device", 1);
const giver = await written<typeof Device>("device", 2);
const finder = await written<typeof Fs>("fs", 18);
const opener = await written<typeof Fs>("fs", 19);
const runner = await written<typeof Run>("run", 24);

// The assignment's calls know one position for each descriptor, counted from the start.
export const read: typeof own.read = (descriptors, fd, into, at = AT_CURSOR) =>
  calls && at === AT_CURSOR
    ? calls.read(descriptors, fd, into)
    : own.read(descriptors, fd, into, at);

export const write: typeof own.write = (descriptors, fd, bytes, at = AT_CURSOR) =>
  calls && at === AT_CURSOR
    ? calls.write(descriptors, fd, bytes)
    : own.write(descriptors, fd, bytes, at);

export const seek: typeof own.seek = (descriptors, fd, offset, whence) =>
  calls && whence === Whence.START
    ? calls.seek(descriptors, fd, offset)
    : own.seek(descriptors, fd, offset, whence);

export const close: typeof own.close = calls?.close ?? own.close;

export const deviceDescriptor: typeof own.deviceDescriptor = giver?.device_descriptor ??
  own.deviceDescriptor;

export const fsOpen: typeof own.fsOpen = (task, path, mode) => {
  if (!finder || path === "") return own.fsOpen(task, path, mode);
  const mounts = ["", ...task.places.map(({ path }) => path)].map((start) => ({
    path: `${start}/`,
    open: (rest: string, mode: number) => own.fsOpen(task, start + rest, mode),
  }));
  return finder.fs_open(mounts, path, mode) as CharDevice | number;
};

export const open: typeof own.open = (task, path, mode) =>
  opener
    ? opener.open(kernelOf(task, () => -Errno.ENOSYS), path, mode)
    : own.open(task, path, mode);

export const run: typeof own.run = (task, path, launch) => {
  if (!runner) return own.run(task, path, launch);
  return runner.run(
    kernelOf(task, (file) => {
      const pid = spawn(task, path, launch, file);
      // A file that is too large for one message is read again, by the new process itself.
      return pid === -Errno.ENOMEM ? own.run(task, path, launch) : pid;
    }),
    path,
  );
};

function kernelOf(task: Task, spawn: Kernel["spawn"]): Kernel {
  return {
    fs_open: (path, mode) => fsOpen(task, path, mode),
    device_descriptor: (device) => deviceDescriptor(task.descriptors, device as CharDevice),
    spawn,
  };
}

async function written<T extends object>(module: string, exercise: number): Promise<T | undefined> {
  const file = files.find((file) => file.module === module);
  if (!file) return undefined;
  return await load<T>(file).then(
    (exports) => file.unwritten.includes(exercise) ? undefined : exports,
    // A worker that failed to start would only be started again. A call that fails is reported.
    (error) =>
      new Proxy({} as T, {
        get: (_, name) => name === "then" ? undefined : () => raise(blame(error, file.url)),
      }),
  );
}

function raise(error: unknown): never {
  throw error;
}
