/** What the bus asks of a chip. A chip keeps all its state on the board, none in its own fields. */
import type { Lock } from "./lock.ts";

/** The bytes that one port access moves. */
export type Width = 1 | 2 | 4;

/** One thread's view of a device on the bus. */
export interface Chip {
  /** The ports that it answers. */
  readonly ports: readonly number[];
  /** Those that take 16 or 32 bits at once. The bus splits any other wide access into bytes. */
  readonly widePorts?: readonly number[];
  /** The bus holds this during each access. A chip needs one if two threads use its state. */
  readonly lock?: Lock;
  read(port: number, width: Width): number;
  write(port: number, value: number, width: Width): void;
  /** The data sheet's name for what an access reaches. Traces ask just before the access. */
  registerName(port: number, writing: boolean): string;
}

/** What a port reads as when nothing drives the bus. */
export const FLOATING = 0xff;

/** `count` ports in a row. */
export function portRange(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, offset) => first + offset);
}
