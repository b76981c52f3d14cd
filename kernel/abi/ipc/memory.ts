/**
 * The machine's RAM: one shared buffer, in which an offset is a physical address.
 *
 * | Address | Holds                                                                  |
 * | ------- | ---------------------------------------------------------------------- |
 * | 0       | named regions: drivers' state and DMA buffers, low enough for ISA DMA  |
 * | 15 MiB  | the count of running threads, the endpoints and the messages           |
 * | 16 MiB  | each message's text                                                    |
 * | 24 MiB  | each endpoint's window, through which its bulk data passes             |
 * | 536 MiB | the openings, and then the pipes                                       |
 *
 * A message carries an address, never the data. So a disk's DMA can fill a process's window with no
 * copy by the driver or the file server. The host commits only the pages that are used.
 * A program never sees this memory: its trap copies to and from the window.
 */
import {
  MAX_OPENINGS,
  MAX_PIPES,
  MAX_PROCESSES,
  MAX_SERVERS,
  MAX_TRANSFER,
  STREAM_CAPACITY,
} from "../limits.ts";
import { Regions } from "./regions.ts";

const MIB = 1024 * 1024;

/** The kernel is endpoint 0. Servers come next, and then processes. */
export const KERNEL = 0;
export const FIRST_SERVER = 1;
export const FIRST_PROCESS = FIRST_SERVER + MAX_SERVERS;
export const ENDPOINTS = FIRST_PROCESS + MAX_PROCESSES;
export const ENDPOINT_SIZE = 2048;

/** Message N is endpoint N's own. Then comes a second for each process, and then the kernel's. */
export const FIRST_KERNEL_MESSAGE = ENDPOINTS + MAX_PROCESSES;
export const MESSAGES = 512;
export const MESSAGE_SIZE = 128;
/** Room for two paths. */
export const TEXT_SIZE = 16 * 1024;
/** A record and a path. */
export const OPENING_SIZE = 128 + 4096;
/** Two cache lines of counters, and the ring. */
export const PIPE_SIZE = 128 + STREAM_CAPACITY;

export const RUNNING_ADDRESS = 15 * MIB;
export const ENDPOINTS_ADDRESS = RUNNING_ADDRESS + ENDPOINT_SIZE;
export const MESSAGES_ADDRESS = ENDPOINTS_ADDRESS + ENDPOINTS * ENDPOINT_SIZE;
export const OWNERS_ADDRESS = MESSAGES_ADDRESS + MESSAGES * MESSAGE_SIZE;
export const TEXTS_ADDRESS = 16 * MIB;
const WINDOWS_ADDRESS = TEXTS_ADDRESS + MESSAGES * TEXT_SIZE;
export const OPENINGS_ADDRESS = WINDOWS_ADDRESS + ENDPOINTS * MAX_TRANSFER;
export const PIPES_ADDRESS = OPENINGS_ADDRESS + MAX_OPENINGS * OPENING_SIZE;
const RAM_SIZE = PIPES_ADDRESS + MAX_PIPES * PIPE_SIZE;

/** One thread's view of the RAM. */
export class Memory {
  readonly bytes: Uint8Array<SharedArrayBuffer>;
  readonly regions: Regions;

  /** With no buffer, makes the RAM of a new machine. */
  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(RAM_SIZE)) {
    this.bytes = new Uint8Array(buffer);
    this.regions = new Regions(buffer, RUNNING_ADDRESS);
  }

  /** `count` words from `address`. */
  words(address: number, count: number): Int32Array<SharedArrayBuffer> {
    return new Int32Array(this.buffer, address, count);
  }

  /** An endpoint's window. */
  window(endpoint: number): Uint8Array<SharedArrayBuffer> {
    return new Uint8Array(this.buffer, WINDOWS_ADDRESS + endpoint * MAX_TRANSFER, MAX_TRANSFER);
  }

  /** The physical address of some bytes, if they are in the RAM. */
  addressOf(bytes: Uint8Array): number | undefined {
    return bytes.buffer === this.buffer ? bytes.byteOffset : undefined;
  }
}
