/**
 * The system calls, one function each.
 *
 * Each returns a number, and a failure is a negated errno: none throws. What a number cannot hold
 * goes into an object that the caller passes. The kernel takes absolute paths only, so a relative
 * one is put after `PWD` here.
 */
import { Errno } from "../../kernel/abi/errno.ts";
import { MAX_ARGUMENTS, MAX_PATH, MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import {
  type Attributes,
  type DirectoryEntry,
  makeStat,
  type Space,
  SpaceRecord,
  type Stat,
  StatRecord,
  unpackEntries,
} from "../../kernel/abi/stat.ts";
import {
  AT_CURSOR,
  Attribute,
  BY_PATH,
  type Clock,
  type Control,
  type ProcessGlobal,
  RunFlag,
  Signal,
  Syscall,
  Whence,
} from "../../kernel/abi/syscalls.ts";
import { decodeText, encodeText } from "../../kernel/abi/text.ts";

/** All that the process was given: its arguments, its environment and the way into the kernel. */
export const hornero: ProcessGlobal = (globalThis as unknown as { hornero: ProcessGlobal }).hornero;

/** The program's name, and then its arguments. */
export const args: string[] = hornero.args;

/** The environment. Children get it unless `run` is given another. */
export const environment: Map<string, string> = new Map(hornero.environment.map((entry) => {
  const equals = entry.indexOf("=");
  return equals < 0 ? [entry, ""] : [entry.slice(0, equals), entry.slice(equals + 1)];
}));

const { trap } = hornero;

/** A path as the kernel wants it. `..` is left in, because only the kernel knows about links. */
export function absolute(path: string): string {
  if (path === "" || path.startsWith("/")) return path;
  const folder = environment.get("PWD") ?? "/";
  return folder.endsWith("/") ? folder + path : `${folder}/${path}`;
}

// Descriptors

/** Opens a file, a folder or a device. `mode` is made of `Mode` bits. */
export function open(path: string, mode: number): number {
  return trap(Syscall.OPEN, mode, 0, 0, absolute(path));
}

/** Closes a descriptor. */
export function close(fd: number): number {
  return trap(Syscall.CLOSE, fd);
}

/** Reads some bytes, and gives 0 only at the end. With a `position`, the descriptor's stays put. */
export function read(fd: number, into: Uint8Array, position: number = AT_CURSOR): number {
  return trap(Syscall.READ, fd, position, 0, "", undefined, into);
}

/** Writes all the bytes. The count is smaller only if the rest cannot be written. */
export function write(fd: number, bytes: Uint8Array, position: number = AT_CURSOR): number {
  if (bytes.length <= MAX_TRANSFER) return trap(Syscall.WRITE, fd, position, 0, "", bytes);
  let done = 0;
  while (done < bytes.length) {
    const part = bytes.subarray(done, done + MAX_TRANSFER);
    const count = write(fd, part, position === AT_CURSOR ? position : position + done);
    if (count < 0) return done || count;
    done += count;
    if (count < part.length) break;
  }
  return done;
}

/** Copies the rest of a plain file to `to`. After a failure, `blame.fd` is the side that failed. */
export function copy(from: number, to: number, blame: { fd?: number } = {}): number {
  const fd = new Int32Array(1);
  const result = trap(Syscall.COPY, from, to, 0, "", undefined, new Uint8Array(fd.buffer));
  if (result < 0) blame.fd = fd[0]!;
  return result;
}

/** Sets a descriptor's position, and returns it. */
export function seek(fd: number, position: number, whence: Whence = Whence.START): number {
  return trap(Syscall.SEEK, fd, position, whence);
}

/** Asks or tells a device something. */
export function control(fd: number, request: Control, value = 0): number {
  return trap(Syscall.CONTROL, fd, request, value);
}

/** Gives a second descriptor for the same open file: `to`, or else the lowest that is free. */
export function dup(fd: number, to = -1): number {
  return trap(Syscall.DUP, fd, to);
}

/** Makes a pipe, and puts the descriptors of its reading and writing ends in `ends`. */
export function pipe(ends: [number, number]): number {
  const pair = new Int32Array(2);
  const result = trap(Syscall.PIPE, 0, 0, 0, "", undefined, new Uint8Array(pair.buffer));
  if (result === 0) ends.splice(0, 2, ...pair);
  return result;
}

/** One descriptor to watch. `events` and `ready` are `Ready` bits. */
export interface Watch {
  /** The descriptor. */
  fd: number;
  /** What to wait for. */
  events: number;
  /** Set by `poll`. */
  ready?: number;
}

/** Waits until a descriptor is ready, and returns how many are. A timeout of -1 is for ever. */
export function poll(watches: Watch[], timeoutMs = -1): number {
  const pairs = Int32Array.from(watches.flatMap(({ fd, events }) => [fd, events]));
  const bytes = new Uint8Array(pairs.buffer);
  const result = trap(Syscall.POLL, timeoutMs, 0, 0, "", bytes, bytes);
  if (result >= 0) watches.forEach((watch, index) => watch.ready = pairs[index * 2 + 1]!);
  return result;
}

// Files. A `file` is a descriptor or a path. With `follow` off, a path may name a link itself.

/** Making an array of this size costs more than the call that fills it. */
const statBytes = /* @__PURE__ */ (() => new Uint8Array(StatRecord.size))();

/** Fills `into` with a file's attributes. `makeStat()` gives one to fill. */
export function stat(file: number | string, into: Stat, follow = true): number {
  const result = onFile(Syscall.STAT, file, 0, follow, undefined, statBytes);
  if (result === 0) Object.assign(into, StatRecord.copy(statBytes));
  return result;
}

/** Sets a file's permission bits, times, owner or group. */
export function setAttributes(file: number | string, changes: Attributes, follow = true): number {
  StatRecord.write(statBytes, makeStat(changes));
  const which = ("mode" in changes ? Attribute.MODE : 0) |
    ("accessed" in changes ? Attribute.ACCESSED : 0) |
    ("modified" in changes ? Attribute.MODIFIED : 0) |
    ("uid" in changes ? Attribute.UID : 0) | ("gid" in changes ? Attribute.GID : 0);
  return onFile(Syscall.SET_ATTRIBUTES, file, which, follow, statBytes);
}

/** Cuts a file short, or lengthens it with zeros. */
export function truncate(file: number | string, size: number): number {
  return onFile(Syscall.TRUNCATE, file, size, true);
}

/** Fills `into` with the size and the free space of the volume that holds a file. */
export function space(file: number | string, into: Partial<Space>): number {
  const bytes = new Uint8Array(SpaceRecord.size);
  const result = onFile(Syscall.SPACE, file, 0, true, undefined, bytes);
  if (result === 0) Object.assign(into, SpaceRecord.copy(bytes));
  return result;
}

const LISTING_SIZE = 32 * 1024;

/** Adds the names of a file's extended attributes to `into`, and returns how many it has. */
export function extendedNames(file: number | string, into: string[], follow = true): number {
  const size = onFile(Syscall.EXTENDED_NAMES, file, 0, follow, undefined, listing());
  if (size < 0) return size;
  const names = decodeText(listing(), 0, size).split("\0").slice(0, -1);
  into.push(...names);
  return names.length;
}

let listingBytes: Uint8Array | undefined;
const listing = (): Uint8Array => listingBytes ??= new Uint8Array(LISTING_SIZE);

/**
 * Adds an open folder's next entries to `into`, and returns how many: 0 at the end. The first
 * `cookie` is 0, and each later one is the last entry's `next`. `.` and `..` are not listed.
 */
export function readdir(fd: number, cookie: number, into: DirectoryEntry[]): number {
  const bytes = listing();
  const size = trap(Syscall.READDIR, fd, cookie, 0, "", undefined, bytes);
  if (size < 0) return size;
  const entries = unpackEntries(bytes.subarray(0, size));
  into.push(...entries);
  return entries.length;
}

/** Returns once all writes to a descriptor's volume, or to every volume, are safe on the disk. */
export function sync(fd = -1): number {
  return trap(Syscall.SYNC, fd);
}

/** Makes a folder. */
export function mkdir(path: string): number {
  return trap(Syscall.MKDIR, 0, 0, 0, absolute(path));
}

/** Removes an empty folder. */
export function rmdir(path: string): number {
  return trap(Syscall.RMDIR, 0, 0, 0, absolute(path));
}

/** Removes a name. The file lives on while it has another, or is open. */
export function unlink(path: string): number {
  return trap(Syscall.UNLINK, 0, 0, 0, absolute(path));
}

/** Moves a name within one volume, replacing what is at `to`. */
export function rename(from: string, to: string): number {
  return onPair(Syscall.RENAME, absolute(from), absolute(to));
}

/**
 * Gives the file at `path` the contents of `draft`, all at once, and removes the draft. The file keeps
 * its other names, mode, owner and extended attributes. Both must be on one volume.
 */
export function replace(draft: string, path: string): number {
  return onPair(Syscall.REPLACE, absolute(draft), absolute(path));
}

/** Returns the permission bits that new files and folders lack, and sets them if `mask` is given. */
export function umask(mask = -1): number {
  return trap(Syscall.UMASK, mask);
}

/** Gives a file a second name. */
export function link(existing: string, path: string): number {
  return onPair(Syscall.LINK, absolute(existing), absolute(path));
}

/** Makes a symbolic link at `path`. */
export function symlink(target: string, path: string): number {
  return onPair(Syscall.SYMLINK, absolute(path), target);
}

/** Puts a symbolic link's target in `into.path`. */
export function readlink(path: string, into: { path: string }): number {
  return forPath(Syscall.READLINK, path, into);
}

/** Puts a file's absolute path, with no link, `.` or `..` in it, in `into.path`. */
export function realpath(path: string, into: { path: string }): number {
  return forPath(Syscall.REALPATH, path, into);
}

/**
 * From now on, any path of this process that would follow a symbolic link fails with ELOOP. A program
 * that checks paths itself can then be sure that no link is slipped in between its check and its call.
 */
export function refuseLinks(): number {
  return trap(Syscall.REFUSE_LINKS);
}

// Processes

/** How to start a program. */
export interface RunOptions {
  /** Its name, and then its arguments. Defaults to the path alone. */
  args?: string[];
  /** Defaults to the caller's. */
  environment?: Iterable<[string, string]>;
  /** The child's descriptor N is the caller's `descriptors[N]`, or closed for -1. Default: 0, 1, 2. */
  descriptors?: number[];
  /** Makes it the leader of a new process group, out of reach of the terminal's Ctrl+C. */
  newGroup?: boolean;
  /** A descriptor that gets a line for each system call of the child and its children. */
  trace?: number;
  /** Adds to the trace the messages, port accesses and interrupts that each call causes. */
  deepTrace?: boolean;
}

/** Loads a `.pso` or `.wasm` file as a new process, and returns its pid. */
export function run(path: string, options: RunOptions = {}): number {
  const { args = [path], descriptors = [0, 1, 2], trace = -1 } = options;
  const variables = [...options.environment ?? environment].map((pair) => pair.join("="));
  const strings = [descriptors.join(), ...args, ...variables];
  if (strings.some((string) => string.includes("\0"))) return -Errno.EINVAL;
  const data = encodeText(strings.join("\0") + "\0");
  if (data.length > MAX_ARGUMENTS) return -Errno.E2BIG;
  const flags = (options.newGroup ? RunFlag.NEW_GROUP : 0) |
    (options.deepTrace ? RunFlag.DEEP_TRACE : 0);
  return trap(Syscall.RUN, args.length, flags, trace, absolute(path), data);
}

/** Waits for a child to end, and returns its status: 128 + the signal if one ended it. */
export function wait(pid: number): number {
  const ended = { status: 0 };
  const result = reap(pid, ended);
  return result < 0 ? result : ended.status;
}

/** Waits for a child, or any for -1, and returns its pid. With `block` off, gives 0 if none ended. */
export function reap(pid: number, ended: { status: number }, block = true): number {
  const status = new Int32Array(1);
  const bytes = new Uint8Array(status.buffer);
  const result = trap(Syscall.WAIT, pid, block ? 0 : 1, 0, "", undefined, bytes);
  if (result > 0) ended.status = status[0]!;
  return result;
}

/** Ends this process. */
export function exit(status = 0): never {
  for (;;) trap(Syscall.EXIT, status);
}

/** Signals a process, a server, or the group `-pid`. Signal 0 only asks whether it exists. */
export function kill(pid: number, signal: number = Signal.TERMINATE): number {
  return trap(Syscall.KILL, pid, signal);
}

/** Catches these signals from now on, and takes those that have come: bit N is signal N. */
export function catchSignals(...signals: Signal[]): number {
  return trap(Syscall.CATCH, signals.reduce((mask, signal) => mask | 1 << signal, 0));
}

/** Returns the signals that this process and its later children ignore, and sets them if given. */
export function ignoreSignals(mask = -1): number {
  return trap(Syscall.IGNORE, mask);
}

/** The id of this process's parent, or 0 if it has none. */
export function getppid(): number {
  return trap(Syscall.GETPPID);
}

/** This process's id. */
export function getpid(): number {
  return trap(Syscall.GETPID);
}

/** Does nothing for a while. */
export function sleep(ms: number): number {
  return trap(Syscall.SLEEP, ms);
}

/** A clock's reading, in milliseconds. */
export function clock(which: Clock): number {
  return trap(Syscall.CLOCK, which);
}

/** Ends every process, unmounts every volume and stops the machine. */
export function poweroff(): number {
  return trap(Syscall.POWEROFF);
}

function onFile(
  call: Syscall,
  file: number | string,
  value: number,
  follow: boolean,
  input?: Uint8Array,
  output?: Uint8Array,
): number {
  if (typeof file === "string") {
    return trap(call, BY_PATH, value, Number(follow), absolute(file), input, output);
  }
  return file < 0 ? -Errno.EBADF : trap(call, file, value, 0, "", input, output);
}

function onPair(call: Syscall, first: string, second: string): number {
  return trap(call, 0, 0, 0, `${first}\0${second}`);
}

function forPath(call: Syscall, path: string, into: { path: string }): number {
  const bytes = new Uint8Array(MAX_PATH);
  const size = trap(call, 0, 0, 0, absolute(path), undefined, bytes);
  if (size >= 0) into.path = decodeText(bytes, 0, size);
  return size;
}
