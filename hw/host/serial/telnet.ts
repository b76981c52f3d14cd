/**
 * The telnet protocol (RFC 854), as much as puts a client in character mode with eight clean bits.
 *
 * Commands never reach the machine, however they are split across packets, and data always does.
 * What is read is in the form of `window_size.ts`, so that the window's size gets there too, and so
 * does a client's wish to echo by itself.
 */
import { MARK, WindowSize } from "../../../kernel/abi/window_size.ts";
import type { Peer } from "./peer.ts";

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
  WINDOW_SIZE = 31,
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
const INTERRUPTS = [Command.INTERRUPT_PROCESS, Command.BREAK];
/** A size is the option's number, and then these two, with their high bytes first. */
const COLUMNS_AT = 1;
const ROWS_AT = 3;
const SIZE_PARAMETERS = 5;
/** The options that we offer, and those that we ask for. */
const OURS = [Option.ECHO, Option.SUPPRESS_GO_AHEAD, Option.BINARY];
const THEIRS = [Option.SUPPRESS_GO_AHEAD, Option.BINARY, Option.WINDOW_SIZE];

/** A peer that speaks telnet over another. */
export class TelnetPeer implements Peer {
  readonly #socket: Peer;
  #within = Within.DATA;
  #verb = Command.NOP;
  readonly #parameters: number[] = [];
  readonly #data: number[] = [];
  readonly #window = new Uint8Array(WindowSize.size);
  /** Whether the client has said that we may echo, once it has said anything. */
  #mayEcho: boolean | undefined;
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
    for (const byte of bytes) this.#decode(byte);
    return Uint8Array.from(this.#data.splice(0));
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

  #decode(byte: number): void {
    switch (this.#within) {
      case Within.DATA:
        if (byte === Command.IAC) this.#within = Within.COMMAND;
        else this.#data.push(byte);
        return;
      case Within.COMMAND:
        return this.#command(byte);
      case Within.OPTION:
        this.#within = Within.DATA;
        return this.#negotiate(byte);
      case Within.SUBNEGOTIATION:
        if (byte === Command.IAC) this.#within = Within.SUBNEGOTIATION_COMMAND;
        else this.#addParameter(byte);
        return;
      case Within.SUBNEGOTIATION_COMMAND:
        this.#within = byte === Command.SE ? Within.DATA : Within.SUBNEGOTIATION;
        return byte === Command.SE ? this.#passOnSize() : this.#addParameter(byte);
    }
  }

  #command(command: Command): void {
    this.#verb = command;
    this.#within = Within.DATA;
    if (command === Command.IAC) this.#data.push(MARK, MARK);
    else if (command === Command.SB) this.#within = Within.SUBNEGOTIATION;
    else if (command >= Command.WILL) this.#within = Within.OPTION;
    else if (INTERRUPTS.includes(command)) this.#data.push(CONTROL_C);
  }

  #addParameter(byte: number): void {
    if (this.#parameters.length < SIZE_PARAMETERS) this.#parameters.push(byte);
  }

  /** The only subnegotiation that means anything here is the window's size (RFC 1073). */
  #passOnSize(): void {
    const parameters = this.#parameters.splice(0);
    if (parameters[0] !== Option.WINDOW_SIZE || parameters.length < SIZE_PARAMETERS) return;
    const told = new DataView(Uint8Array.from(parameters).buffer);
    const rows = Math.min(told.getUint16(ROWS_AT), MARK - 1);
    this.#passOn({ columns: told.getUint16(COLUMNS_AT), rows });
  }

  #passOn(change: Partial<ReturnType<typeof WindowSize.at>>): void {
    Object.assign(WindowSize.at(this.#window), change);
    this.#data.push(MARK, ...this.#window);
  }

  /** The first word answers our offer. A later change of mind is a request, which we grant. */
  #setEcho(wanted: boolean): void {
    if (this.#mayEcho === !wanted) {
      this.#replies.push(Command.IAC, wanted ? Command.WILL : Command.WONT, Option.ECHO);
    }
    if (wanted !== (this.#mayEcho ?? true)) this.#passOn({ ownEcho: Number(!wanted) });
    this.#mayEcho = wanted;
  }

  /** Refuses what we did not propose. All else is an answer, and to answer that would loop. */
  #negotiate(option: Option): void {
    if (option === Option.ECHO && [Command.DO, Command.DONT].includes(this.#verb)) {
      this.#setEcho(this.#verb === Command.DO);
    } else if (this.#verb === Command.DO && !OURS.includes(option)) {
      this.#replies.push(Command.IAC, Command.WONT, option);
    } else if (this.#verb === Command.WILL && !THEIRS.includes(option)) {
      this.#replies.push(Command.IAC, Command.DONT, option);
    }
  }
}
