/**
 * One serial port: what its handles can do, and the calls that come and go on its modem lines.
 *
 * | Lines           | Meaning                                                    |
 * | --------------- | ---------------------------------------------------------- |
 * | CTS             | Nobody is there yet. Output waits for them.                |
 * | CTS, DCD, DSR   | A call.                                                    |
 * | CTS, DCD        | The caller has sent all that they will, and still listens. |
 * | none            | The caller has gone.                                       |
 * | DSR             | Nobody can ever call again.                                |
 * | RI, with any    | It is a terminal, which wants echo and may tell its size.  |
 *
 * Whoever ends a call, the driver drops DTR until the lines say that nobody is there. So all of one
 * call is gone before the next starts. Only levels count, never changes, and so a restarted driver
 * can tell where it stands. Only the constructor, `interrupt` and `tend` touch the chip.
 */
import { ByteQueue } from "../../kernel/abi/data/byte_queue.ts";
import { WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { layout, u8 } from "../../kernel/abi/data/layout.ts";
import { Control, Ready, Signal, Terminal } from "../../kernel/abi/syscalls.ts";
import { Discipline, type Display, type Keep } from "../lib/discipline.ts";
import { Handles } from "./handles.ts";
import { FIFO_DEPTH, Interrupt, ModemLine, Pending, TRIGGER_LEVEL } from "./uart.ts";
import type { UartPorts } from "./uart.ts";
import { Window } from "./window.ts";

enum Phase {
  OPEN,
  /** The call is over on our side, and the last of its output is going out. */
  DRAINING,
  ON_HOOK,
}

const OUTPUT_CAPACITY = 32 * 1024;
/** After so many causes the handler returns, so that a flood cannot starve the other ports. */
const CAUSES_AT_ONCE = 4096;
/** A caller who has been read to the end is kept so long for a reply from another program. */
const LINGER_MS = 1000;

const State = layout(4, {
  phase: u8(0),
  lines: u8(1),
  /** One more than the handle whose `AWAIT_CARRIER` took this call, or 0. */
  answerer: u8(2),
  readToEnd: u8(3),
});

/** A port that is there. */
export class SerialPort {
  readonly #uart: UartPorts;
  readonly #state;
  readonly #handles: Handles;
  readonly #output: ByteQueue;
  readonly #terminal: Discipline;
  readonly #window: Window;
  #lingerEnds = Infinity;

  constructor(uart: UartPorts, keep: Keep) {
    const state = this.#state = State.at(keep("state", State.size));
    const output = this.#output = new ByteQueue(OUTPUT_CAPACITY, (size) => keep("output", size));
    const wantsEcho = (): boolean => this.#wantsEcho;
    const display: Display = {
      get room() {
        return state.phase === Phase.OPEN ? output.room : 0;
      },
      get wantsEcho() {
        return wantsEcho();
      },
      write: (bytes) => void output.write(bytes),
    };
    this.#uart = uart;
    this.#handles = new Handles((size) => keep("handles", size));
    this.#terminal = new Discipline(keep, display);
    this.#window = new Window((size) => keep("window", size));
    uart.setUp();
  }

  /** The bytes of output that somebody is there to take. */
  get undelivered(): number {
    return this.#has(ModemLine.DCD) ? this.#output.length : 0;
  }

  open(reads: boolean): number {
    const handle = this.#handles.open(reads);
    return handle < 0 ? -Errno.ENFILE : handle;
  }

  read(handle: number, into: Uint8Array): number {
    if (!this.#handles.isLive(handle) || into.length === 0) return 0;
    const count = this.#terminal.read(into);
    if (count === 0) this.#state.readToEnd = 1;
    return count;
  }

  write(handle: number, bytes: Uint8Array): number {
    const gone = this.#state.phase === Phase.OPEN && !this.#has(ModemLine.CTS);
    return this.#handles.isLive(handle) && !gone ? this.#terminal.write(bytes) : -Errno.EIO;
  }

  poll(handle: number): number {
    if (this.#handles.isLive(handle)) return this.#terminal.poll();
    return Ready.READ | Ready.WRITE | Ready.HANGUP;
  }

  control(handle: number, control: number, value: number): number {
    if (!this.#handles.isLive(handle)) return -Errno.EIO;
    if (control === Control.AWAIT_CARRIER) return this.#answer(handle);
    if (control !== Control.GET_SIZE) return this.#terminal.control(control, value);
    if (!(this.#terminal.mode & Terminal.TEXT)) return -Errno.ENOTTY;
    return this.#wantsEcho ? this.#window.size : 0;
  }

  takeSignal(handle: number): number {
    if (this.#handles.isLive(handle)) return this.#terminal.takeSignal();
    return this.#handles.takeHangUp(handle) ? Signal.HANGUP : WOULD_BLOCK;
  }

  /** The last close of a login ends its call. Programs that move raw bytes share one. */
  flush(handle: number): number {
    const wasLive = this.#handles.isLive(handle);
    this.#handles.close(handle);
    if (!wasLive || this.#handles.anyLive) return 0;
    if (this.#terminal.mode !== 0 || this.#state.answerer !== 0) this.#endCall();
    this.#terminal.mode = 0;
    return 0;
  }

  /**
   * Moves bytes between the FIFOs and the queues. It leaves the chip's interrupts off, so the line
   * falls even if another port shares it, and `tend` makes it rise anew.
   */
  interrupt(): void {
    const uart = this.#uart;
    for (let causes = 0; causes < CAUSES_AT_ONCE; causes++) {
      const pending = uart.pending();
      if (pending === Pending.RECEIVED) this.#receive(TRIGGER_LEVEL);
      else if (pending === Pending.TIMEOUT) this.#receive(1);
      else if (pending === Pending.THR_EMPTY) this.#transmit();
      else break;
    }
    uart.enable(0);
  }

  /** Follows the modem lines and enables the interrupts. Returns how soon it must run again. */
  tend(): number {
    const state = this.#state;
    const { phase } = state;
    const before = this.#situation();
    state.lines = this.#uart.modemLines();
    if (phase === Phase.OPEN) this.#tendCall();
    else if (phase === Phase.DRAINING) this.#tendDraining();
    else this.#tendOnHook();
    this.#uart.setTerminalReady(state.phase !== Phase.ON_HOOK);
    this.#enableInterrupts();
    // After any change, a request that had to wait may now get on.
    return this.#situation() === before ? this.#lingerEnds - performance.now() : 0;
  }

  #has(line: ModemLine): boolean {
    return (this.#state.lines & line) !== 0;
  }

  /** A terminal that echoes by itself sends whole lines, so it is treated as a plain cable. */
  get #wantsEcho(): boolean {
    return this.#has(ModemLine.RI) && !this.#window.ownEcho;
  }

  #situation(): string {
    const { phase, lines } = this.#state;
    return [phase, lines, this.#terminal.ended, this.#handles.anyLive].join();
  }

  /** A new login on a line that the last one's leftovers hold open ends their call first. */
  #answer(handle: number): number {
    const state = this.#state;
    if (state.answerer !== 0 && state.answerer !== handle + 1 && this.#terminal.mode !== 0) {
      this.#handles.cutOff(handle);
      this.#endCall();
    }
    if (state.phase !== Phase.OPEN || !this.#has(ModemLine.DCD)) return WOULD_BLOCK;
    state.answerer = handle + 1;
    return 0;
  }

  #endCall(): void {
    const state = this.#state;
    const idle = this.#has(ModemLine.CTS) && !this.#has(ModemLine.DCD);
    if (state.phase === Phase.OPEN && !idle) state.phase = Phase.DRAINING;
    state.answerer = state.readToEnd = 0;
    this.#lingerEnds = Infinity;
    this.#terminal.reset();
  }

  #tendCall(): void {
    const terminal = this.#terminal;
    const gone = !this.#has(ModemLine.CTS);
    const finished = gone || this.#has(ModemLine.DCD) && !this.#has(ModemLine.DSR);
    terminal.ended = finished && !this.#uart.hasData();
    const unread = terminal.holdsInput || !terminal.ended;
    const owedToReader = terminal.mode === 0 && this.#handles.anyReader && unread;
    if (gone && !owedToReader) {
      this.#handles.cutOff();
      this.#endCall();
      terminal.mode = 0;
    } else if (this.#state.readToEnd && !this.#handles.anyLive) {
      this.#lingerEnds = Math.min(this.#lingerEnds, performance.now() + LINGER_MS);
      if (performance.now() >= this.#lingerEnds) this.#endCall();
    } else {
      this.#lingerEnds = Infinity;
    }
  }

  #tendDraining(): void {
    if (this.#has(ModemLine.CTS) && (this.#output.length > 0 || !this.#uart.hasSentAll())) return;
    this.#output.clear();
    this.#window.reset();
    this.#state.phase = Phase.ON_HOOK;
  }

  #tendOnHook(): void {
    if (this.#has(ModemLine.CTS) && !this.#has(ModemLine.DCD)) this.#state.phase = Phase.OPEN;
    else if (this.#has(ModemLine.DSR) && !this.#has(ModemLine.CTS)) this.#handles.cutOff();
  }

  #enableInterrupts(): void {
    const { phase } = this.#state;
    const receives = phase === Phase.OPEN && this.#terminal.room >= FIFO_DEPTH;
    // While draining, the transmitter's interrupt also tells that the last byte has gone.
    const transmits = this.#output.length > 0 || phase === Phase.DRAINING;
    this.#uart.enable(
      Interrupt.MODEM | (receives ? Interrupt.RECEIVED : 0) | (transmits ? Interrupt.THR_EMPTY : 0),
    );
  }

  /** Each byte is queued before the next access, which may be the one that stops this driver. */
  #receive(count: number): void {
    if (this.#state.phase !== Phase.OPEN || this.#terminal.room < count) {
      return this.#enableInterrupts();
    }
    const fromTerminal = this.#has(ModemLine.RI);
    for (; count > 0; count--) {
      const byte = this.#uart.receive();
      if (!fromTerminal || this.#window.passes(byte)) this.#terminal.receive(byte);
    }
  }

  /** A byte leaves the queue only once the chip has it. */
  #transmit(): void {
    const output = this.#output;
    for (let count = Math.min(output.length, FIFO_DEPTH); count > 0; count--) {
      this.#uart.transmit(output.first);
      output.shift();
    }
  }
}
