/**
 * The telnet protocol (RFC 854), as much as puts a client in character mode with eight clean bits.
 *
 * Commands never reach the machine, however they are split across packets, and data always does.
 */
import type { Peer } from "./serial_peer.ts";

enum Command {
  SE = 240,
  NOP = 241,
  BREAK = 243,
  INTERRUPT_PROCESS = 244,
  SB = 250,
  WILL = 251,
  WONT = 252,
  DO = 253,
  DONT = 254,
  IAC = 255,
}

enum Option {
  BINARY = 0,
  ECHO = 1,
  SUPPRESS_GO_AHEAD = 3,
}

/** What the decoder is in the middle of. */
enum Within {
  DATA,
  COMMAND,
  OPTION,
  SUBNEGOTIATION,
  SUBNEGOTIATION_COMMAND,
}

const CONTROL_C = 3;
/** The options that we offer, and those that we ask for. */
const OURS = [Option.ECHO, Option.SUPPRESS_GO_AHEAD, Option.BINARY];
const THEIRS = [Option.SUPPRESS_GO_AHEAD, Option.BINARY];

/** A peer that speaks telnet over another. */
export class TelnetPeer implements Peer {
  readonly #socket: Peer;
  #within = Within.DATA;
  #verb = Command.NOP;
  /** The commands that are to be sent. At first, our opening. */
  #replies = [
    ...OURS.flatMap((option) => [Command.IAC, Command.WILL, option]),
    ...THEIRS.flatMap((option) => [Command.IAC, Command.DO, option]),
  ];
  /** Writes go one after another, so that a reply never lands inside data. */
  #lastWrite = Promise.resolve();

  constructor(socket: Peer) {
    this.#socket = socket;
  }

  async read(): Promise<Uint8Array | undefined> {
    if (this.#replies.length > 0) await this.#send(Uint8Array.from(this.#replies.splice(0)));
    const bytes = await this.#socket.read();
    if (bytes === undefined) return undefined;
    let length = 0;
    for (const byte of bytes) {
      const data = this.#decode(byte);
      if (data !== undefined) bytes[length++] = data;
    }
    return bytes.subarray(0, length);
  }

  write(bytes: Uint8Array): Promise<void> {
    const escaped = new Uint8Array(2 * bytes.length);
    let length = 0;
    for (const byte of bytes) {
      escaped[length++] = byte;
      if (byte === Command.IAC) escaped[length++] = byte;
    }
    return this.#send(escaped.subarray(0, length));
  }

  probe(): Promise<void> {
    return this.#send(Uint8Array.of(Command.IAC, Command.NOP));
  }

  finish(): Promise<void> {
    return this.#lastWrite.then(() => this.#socket.finish());
  }

  close(): void {
    this.#socket.close();
  }

  #send(bytes: Uint8Array): Promise<void> {
    return this.#lastWrite = this.#lastWrite.then(() => this.#socket.write(bytes));
  }

  /** The data that a byte stands for, if any. */
  #decode(byte: number): number | undefined {
    const within = this.#within;
    this.#within = Within.DATA;
    if (within === Within.COMMAND) return this.#command(byte);
    if (within === Within.DATA && byte !== Command.IAC) return byte;
    if (within === Within.DATA) this.#within = Within.COMMAND;
    else if (within === Within.OPTION) this.#negotiate(byte);
    else if (within === Within.SUBNEGOTIATION && byte === Command.IAC) {
      this.#within = Within.SUBNEGOTIATION_COMMAND;
    } else if (within === Within.SUBNEGOTIATION || byte !== Command.SE) {
      this.#within = Within.SUBNEGOTIATION;
    }
  }

  #command(command: Command): number | undefined {
    if (command === Command.IAC) return command;
    if (command === Command.INTERRUPT_PROCESS || command === Command.BREAK) return CONTROL_C;
    if (command === Command.SB) this.#within = Within.SUBNEGOTIATION;
    else if (command >= Command.WILL) this.#within = Within.OPTION;
    this.#verb = command;
  }

  /** Refuses what we did not propose. All else is an answer, and to answer that would loop. */
  #negotiate(option: Option): void {
    if (this.#verb === Command.DO && !OURS.includes(option)) {
      this.#replies.push(Command.IAC, Command.WONT, option);
    } else if (this.#verb === Command.WILL && !THEIRS.includes(option)) {
      this.#replies.push(Command.IAC, Command.DONT, option);
    }
  }
}
