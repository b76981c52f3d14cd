/**
 * The modem on a serial port: it carries one call at a time between a peer and the UART.
 *
 * It tells the driver how the call stands on the modem lines, and takes DTR's fall as the order to
 * hang up. `drivers/serial/port.ts` has the table. It reads from the peer only what the cable has
 * room for and collects only what the peer takes, so a slow reader holds the writer back either way.
 */
import { pause, within } from "../../../host/time.ts";
import { CABLE_CAPACITY, type Uart } from "../../uart/uart.ts";
import { Modem as Line } from "../../uart/registers.ts";
import { type Peer, succeeds } from "./peer.ts";

enum Lines {
  IDLE = Line.CTS,
  CALL = Line.CTS | Line.CARRIER | Line.DSR,
  HALF_CLOSED = Line.CTS | Line.CARRIER,
  GONE = 0,
  UNPLUGGED = Line.DSR,
}

/** Closing a socket with input unread would destroy output on its way, so input gets time to end. */
const FAREWELL_MS = 200;
const PROBE_INTERVAL_MS = 250;
/** So many writes with no gap are a stream, whose bytes are then left to gather into fewer packets. */
const STREAM = 3;
const GATHER_MS = 1;
/** At power-off, a peer that takes nothing for this long is given up on. */
const CLOSE_PATIENCE_MS = 5000;

interface Call {
  readonly peer: Peer;
  readonly lost: PromiseWithResolvers<void>;
  over: boolean;
  halfClosed: boolean;
  /** When the peer last took output, or `undefined` while it is being given some. */
  quietSince: number | undefined;
}

/** One port's modem. */
export class Modem {
  readonly #uart: Uart;
  readonly #steadyLines: number;
  #call: Call | undefined;
  #free = Promise.resolve();
  #writes = 0;
  #closing = false;

  /** `forTerminal` says that callers need what they type echoed. */
  constructor(uart: Uart, forTerminal: boolean) {
    this.#uart = uart;
    this.#steadyLines = forTerminal ? Line.RING : 0;
    this.#show(Lines.IDLE);
  }

  /** Settles when there is no call. */
  get free(): Promise<void> {
    return this.#free;
  }

  get closing(): boolean {
    return this.#closing;
  }

  /** Whether the caller has sent all that they will, or the call is ending. */
  get leaving(): boolean {
    return this.#call === undefined || this.#call.halfClosed || this.#call.over;
  }

  /** For how many milliseconds there has been nothing to send. */
  get quietMs(): number {
    return performance.now() - (this.#call?.quietSince ?? performance.now());
  }

  /** Carries a call to its end. The modem must be free. After the `last` call it stays unplugged. */
  carry(peer: Peer, last = false): Promise<void> {
    const lost = Promise.withResolvers<void>();
    this.#call = { peer, lost, over: false, halfClosed: false, quietSince: performance.now() };
    return this.#free = this.#carry(this.#call, last);
  }

  /** Ends the call as if the caller had gone. */
  dropCall(): void {
    this.#call?.lost.resolve();
  }

  /** Delivers what is on the cable, and ends the call. Returns false if the peer stopped taking it. */
  async close(): Promise<boolean> {
    this.#closing = true;
    this.#uart.changes.announce();
    for (let writes = this.#writes; !await within(CLOSE_PATIENCE_MS, this.#free);) {
      if (writes === this.#writes) return this.dropCall(), await this.#free, false;
      writes = this.#writes;
    }
    return true;
  }

  async #carry(call: Call, last: boolean): Promise<void> {
    const uart = this.#uart;
    this.#show(Lines.CALL);
    const received = succeeds(this.#receive(call)).then((well) => well || call.lost.resolve());
    const sentAll = await Promise.race([succeeds(this.#send(call)), call.lost.promise]);
    call.over = true;
    call.lost.resolve();
    uart.changes.announce();
    if (sentAll && await succeeds(call.peer.finish())) await within(FAREWELL_MS, received);
    call.peer.close();
    if (uart.terminal !== "off") this.#show(Lines.GONE);
    await this.#until(() => uart.terminal !== "ready");
    uart.clearCable();
    this.#show(last ? Lines.UNPLUGGED : Lines.IDLE);
    if (!last) await this.#until(() => uart.terminal !== "on hook");
    this.#call = undefined;
  }

  async #receive(call: Call): Promise<void> {
    const { changes } = this.#uart;
    for (let bytes; (bytes = await call.peer.read());) {
      while (!call.over) {
        const seen = changes.count;
        bytes = bytes.subarray(this.#uart.deliver(bytes));
        if (bytes.length === 0) break;
        await changes.after(seen);
      }
    }
    if (call.over) return;
    call.halfClosed = true;
    this.#show(Lines.HALF_CLOSED);
    // A peer that has closed altogether looks the same, until something is sent to it.
    while (call.peer.probe && !await within(PROBE_INTERVAL_MS, call.lost.promise)) {
      await call.peer.probe();
    }
  }

  /** Returns once the driver has hung up or the power is off, and all has been sent. */
  async #send(call: Call): Promise<void> {
    const uart = this.#uart;
    const buffer = new Uint8Array(CABLE_CAPACITY);
    for (let writesInARow = 0; !call.over;) {
      const seen = uart.changes.count;
      const ending = this.#closing || uart.terminal === "on hook";
      const count = uart.collect(buffer);
      if (count > 0) {
        call.quietSince = undefined;
        await call.peer.write(buffer.subarray(0, count));
        call.quietSince = performance.now();
        this.#writes++;
        if (++writesInARow >= STREAM && count < CABLE_CAPACITY / 2) await pause(GATHER_MS);
      } else if (ending) {
        return;
      } else {
        writesInARow = 0;
        await uart.changes.after(seen);
      }
    }
  }

  /** Waits for the driver, unless the power is off. */
  async #until(done: () => boolean): Promise<void> {
    const { changes } = this.#uart;
    for (let seen = changes.count; !this.#closing && !done(); seen = changes.count) {
      await changes.after(seen);
    }
  }

  #show(lines: Lines): void {
    this.#uart.setLines(lines | this.#steadyLines);
  }
}
