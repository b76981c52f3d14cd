/** The system's fixed limits. Going past one fails that call at once, and harms nothing else. */

/** Processes alive at once (EAGAIN). */
export const MAX_PROCESSES = 64;
/** Of those, the places that only `init` and shells may fill, so a runaway cannot lock them out. */
export const RESERVED_PROCESSES = 8;
/** Children that have ended and that their parent has yet to wait for (EAGAIN). */
export const MAX_ZOMBIES = 1024;
/** Drivers and file servers. */
export const MAX_SERVERS = 63;
/** Descriptors in one process (EMFILE). */
export const MAX_DESCRIPTORS = 256;
/** Open files and devices in the machine: more than its processes can hold. */
export const MAX_OPENINGS = (MAX_PROCESSES + 1) * (MAX_DESCRIPTORS + 2);
/** Pipes in the machine (ENFILE). */
export const MAX_PIPES = 512;
/** Bytes in a path (ENAMETOOLONG). */
export const MAX_PATH = 4095;
/** Bytes in one name of a path. FAT's 255 characters take up to three each (ENAMETOOLONG). */
export const MAX_NAME = 765;
/** Symbolic links followed in one path (ELOOP). */
export const MAX_SYMLINKS = 40;
/** Bytes that one message moves, and so the largest write that is never split. */
export const MAX_TRANSFER = 4 * 1024 * 1024;
/** Bytes of arguments and environment together (E2BIG). */
export const MAX_ARGUMENTS = 1024 * 1024;
/** Bytes in a program's file (ENOMEM). */
export const MAX_PROGRAM = 128 * 1024 * 1024;
/** Bytes of JavaScript heap, of buffers, or of WebAssembly memory in one process. */
export const MAX_MEMORY = 512 * 1024 * 1024;
/** Bytes that a pipe holds at first. A write no larger is never interleaved with another. */
export const PIPE_CAPACITY = 64 * 1024;
/** Bytes that it holds once as many have passed through, so that its ends wake each other less often. */
export const STREAM_CAPACITY = 512 * 1024;
