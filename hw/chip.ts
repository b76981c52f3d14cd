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
  /** The driver has written to a device's own memory, and said so with `dma.toDevice`. */
  noticeMemory?(): void;
  /** Its registers as they are now. The caller holds `lock`. Unlike `read`, it changes nothing. */
  inspect?(): RegisterView[];
  /** What its data sheet asks of a driver. Only a strict board calls this, once for each driver. */
  rules?(): Rules;
}

/** One bus cycle, with the register's name. The value of a read is 0 until the chip has answered. */
export interface Access {
  register: string;
  port: number;
  writing: boolean;
  value: number;
}

/**
 * Follows one driver's use of one chip, under the chip's lock. Rules never change the chip: an
 * access that breaks one still does whatever it would do on a board that is not strict.
 */
export interface Rules {
  /** What is wrong with an access that is about to be made. `now` counts the driver's accesses. */
  check(access: Access, now: number, width: Width): string | undefined;
  /** Sees the access once it is made. Returns what a read shows instead, if the chip is not ready. */
  follow?(access: Access): number | undefined;
  /** The driver has slept or has had an interrupt, so whatever takes time is over. */
  rest?(): void;
}

/** A register, and the value of each of its named bits or groups of bits. */
export interface RegisterView {
  name: string;
  value: number;
  bits: Record<string, number>;
}

/** Runs `step` with the chip's lock held, if it has one. */
export function underLock<T>({ lock }: Chip, step: () => T): T {
  return lock ? lock.hold(step) : step();
}

/** All the ports that an enum names. */
export function portsOf(names: object): number[] {
  return Object.values(names).filter((port) => typeof port === "number");
}

/** Takes a register apart by an enum of masks. */
export function view(name: string, value: number, masks: object = {}): RegisterView {
  const bits = Object.entries(masks).flatMap(([bit, mask]) =>
    typeof mask === "number" ? [[bit, (value & mask) / (mask & -mask)]] : []
  );
  return { name, value, bits: Object.fromEntries(bits) };
}

/** A port or a value, as data sheets write it. */
export function hex(value: number): string {
  return `0x${value.toString(16).padStart(2, "0")}`;
}

/** What a port reads as when nothing drives the bus. */
export const FLOATING = 0xff;

/** `count` ports in a row. */
export function portRange(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, offset) => first + offset);
}
