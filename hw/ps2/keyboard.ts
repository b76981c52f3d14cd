/**
 * The PS/2 keyboard: its commands, and the keys that wait to be sent.
 *
 * The host presses keys in scancode set 1. A key is never dropped: it waits while scanning is off,
 * and when the buffer is full the host has to. The controller's lock guards it all.
 */
import { ByteQueue } from "../../kernel/abi/data/byte_queue.ts";
import type { Board } from "../board.ts";
import { type RegisterView, view } from "../chip.ts";
import type { State } from "../state.ts";
import { Reply } from "./registers.ts";

const KEY_BUFFER_SIZE = 4096;

enum Command {
  NONE = 0x00,
  SET_LEDS = 0xed,
  ECHO = 0xee,
  SCAN_SET = 0xf0,
  IDENTIFY = 0xf2,
  SET_REPEAT_RATE = 0xf3,
  START_SCANNING = 0xf4,
  STOP_SCANNING = 0xf5,
  SET_DEFAULTS = 0xf6,
  /** These mean something only in set 3. */
  ALL_KEYS_REPEAT = 0xf7,
  ALL_KEYS_BREAK = 0xf8,
  ALL_KEYS_MAKE = 0xf9,
  ALL_KEYS_REPEAT_AND_BREAK = 0xfa,
  KEY_REPEATS = 0xfb,
  KEY_BREAKS = 0xfc,
  KEY_MAKES = 0xfd,
  RESET = 0xff,
}

enum Leds {
  SCROLL_LOCK = 0x01,
  NUM_LOCK = 0x02,
  CAPS_LOCK = 0x04,
}

const IDENTITY = [0xab, 0x83];
const ASK_SET = 0;
/** A release sets a bit in set 1, and has a byte before it in set 2. */
const RELEASED_1 = 0x80;
const RELEASED_2 = 0xf0;
/** Each key's code in set 2, by its code in set 1. */
const SET_2 = Uint8Array.fromHex(
  "0076161e26252e363d3e46454e55660d151d242d2c353c43444d545b5a141c1b" +
    "232b34333b424b4c520e125d1a22212a32313a41494a597c1129580506040c03" +
    "0b830a0109777e6c757d7b6b73747969727a70717f60617807",
);

const FIELDS = {
  /** The command that is waiting for its data byte. */
  command: Number,
  stopped: Boolean,
  usesSet1: Boolean,
  leds: Number,
};

/** One thread's view of the keyboard. */
export class Keyboard {
  readonly keys: ByteQueue;
  readonly #state: State<typeof FIELDS>;

  constructor(board: Board) {
    this.keys = new ByteQueue(KEY_BUFFER_SIZE, (size) => board.regions.bytes("keys", size));
    this.#state = board.state("keyboard", FIELDS);
  }

  get hasKey(): boolean {
    return !this.#state.stopped && this.keys.length > 0;
  }

  /** Takes the host's next byte, and gives it as the processor is to see it. */
  takeKey(translated: boolean): number[] {
    const byte = this.keys.shift();
    const code = translated || this.#state.usesSet1 ? undefined : SET_2[byte & ~RELEASED_1];
    // The bytes that only announce an extended key are the same in both sets.
    if (code === undefined) return [byte];
    return byte & RELEASED_1 ? [RELEASED_2, code] : [code];
  }

  /** Takes a byte from the processor, and returns the replies. */
  obey(byte: Command, translated: boolean): number[] {
    const state = this.#state;
    const { command } = state;
    state.command = Command.NONE;
    if (command === Command.SCAN_SET) return this.#chooseSet(byte, translated);
    if (command === Command.SET_LEDS) state.leds = byte;
    if (command !== Command.NONE) return [Reply.ACKNOWLEDGE];
    switch (byte) {
      case Command.ECHO:
        return [byte];
      case Command.IDENTIFY:
        return [Reply.ACKNOWLEDGE, ...IDENTITY.map((part) => translate(part, translated))];
      case Command.SET_LEDS:
      case Command.SCAN_SET:
      case Command.SET_REPEAT_RATE:
      case Command.KEY_REPEATS:
      case Command.KEY_BREAKS:
      case Command.KEY_MAKES:
        state.command = byte;
        return [Reply.ACKNOWLEDGE];
      case Command.START_SCANNING:
        state.stopped = false;
        return [Reply.ACKNOWLEDGE];
      case Command.STOP_SCANNING:
      case Command.SET_DEFAULTS:
      case Command.RESET:
        Object.assign(state, { stopped: byte === Command.STOP_SCANNING, usesSet1: false, leds: 0 });
        return byte === Command.RESET ? [Reply.ACKNOWLEDGE, Reply.SOUND] : [Reply.ACKNOWLEDGE];
      default:
        return [byte in Command ? Reply.ACKNOWLEDGE : Reply.RESEND];
    }
  }

  inspect(): RegisterView[] {
    return [view("LEDS", this.#state.leds, Leds), view("SCAN_SET", this.#set)];
  }

  get #set(): number {
    return this.#state.usesSet1 ? 1 : 2;
  }

  /** Like most keyboards, this one has no set 3. */
  #chooseSet(set: number, translated: boolean): number[] {
    if (set === ASK_SET) return [Reply.ACKNOWLEDGE, translate(this.#set, translated)];
    if (set > 2) return [Reply.RESEND];
    this.#state.usesSet1 = set === 1;
    return [Reply.ACKNOWLEDGE];
  }
}

/** The controller cannot tell a reply from a key, and so translates those too. */
function translate(byte: number, translated: boolean): number {
  // The key that is 0x83 in set 2 has a second code.
  const code = SET_2.indexOf(byte === 2 ? IDENTITY[1]! : byte);
  return translated && code >= 0 ? code : byte;
}
