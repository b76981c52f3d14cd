/**
 * Plugs the serial ports into what the user named: a listening socket, a connection or a file.
 *
 * It runs on the main thread, and never blocks. A port that was not named is not there.
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { hostError } from "../../../host/errors.ts";
import { openSink } from "../../../host/outputs.ts";
import { Board, type BoardMemory } from "../../board.ts";
import { Uart } from "../../uart/uart.ts";
import { Modem } from "./modem.ts";
import { filePeer, socketPeer } from "./peer.ts";
import type { SerialSpec } from "./spec.ts";
import { runSwitchboard } from "./switchboard.ts";
import { TelnetPeer } from "./telnet.ts";

export { parseSerialSpec, type SerialSpec } from "./spec.ts";

interface Address {
  hostname: string;
  port: number;
}

interface Cable {
  /** Where it listens, if it does. */
  address?: Address;
  /** Lets go of the far end, once the modem has been told to close. */
  unplugged?(): Promise<void>;
}

/** What the cables need to know of the machine. */
export interface CableOptions {
  /** The attached images, which no cable may write. */
  images: string[];
  /** Hears of output that will never arrive. */
  lose(line: string): void;
}

/** The serial cables of a machine. */
export interface SerialCables {
  /** Where each port that listens can be reached. */
  addresses: Map<number, Address>;
  /** Delivers what has been transmitted, as long as the other end goes on taking it, and closes. */
  detach(): Promise<void>;
}

const CAUSES: Record<string, string> = {
  AddrInUse: "the port is in use",
  AddrNotAvailable: "this computer has no such address",
  ConnectionRefused: "the connection was refused, so start the listening end first",
  PermissionDenied: "permission denied",
  TimedOut: "nobody answered",
};

/** Attaches ports, numbered from 0. If one fails it rejects with a `SystemError`, and none is left. */
export async function attachSerial(
  boardMemory: BoardMemory,
  ports: Map<number, SerialSpec>,
  options: CableOptions,
): Promise<SerialCables> {
  const board = new Board(boardMemory);
  const unplugs: (() => Promise<void>)[] = [];
  const addresses = new Map<number, Address>();
  const detach = async () => void await Promise.all(unplugs.splice(0).map((unplug) => unplug()));
  // Listeners come first, for another port to connect to, and files last: opening one empties it.
  const rank = ({ kind }: SerialSpec) => ["connect", "file"].indexOf(kind);
  try {
    for (const [number, spec] of [...ports].sort(([, a], [, b]) => rank(a) - rank(b))) {
      const modem = new Modem(new Uart(board, number), spec.kind === "telnet");
      const cable = await plug(modem, spec, options);
      unplugs.push(async () => {
        const [delivered] = await Promise.all([modem.close(), cable.unplugged?.()]);
        if (!delivered) {
          options.lose(`serial output is lost: com${number + 1}'s reader has stopped`);
        }
      });
      if (cable.address) addresses.set(number, cable.address);
    }
  } catch (error) {
    await detach();
    throw error;
  }
  return { addresses, detach };
}

async function plug(modem: Modem, spec: SerialSpec, options: CableOptions): Promise<Cable> {
  if (spec.kind === "file") return plugFile(modem, spec.path, options);
  const { kind, hostname, port } = spec;
  try {
    if (kind !== "connect") return plugListener(modem, Deno.listen({ hostname, port }), kind);
    modem.carry(socketPeer(await Deno.connect({ hostname, port })), true);
    return {};
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const action = kind === "connect" ? "connect to" : "listen on";
    const cause = CAUSES[error.name] ?? error.message;
    throw new SystemError(Errno.EIO, `Cannot ${action} ${hostname}:${port}: ${cause}`);
  }
}

function plugListener(modem: Modem, listener: Deno.TcpListener, kind: "listen" | "telnet"): Cable {
  const { hostname, port } = listener.addr;
  const served = runSwitchboard(
    listener,
    modem,
    (socket) => kind === "telnet" ? new TelnetPeer(socket) : socket,
  );
  return { address: { hostname, port }, unplugged: () => (listener.close(), served) };
}

async function plugFile(
  modem: Modem,
  path: string,
  { images, lose }: CableOptions,
): Promise<Cable> {
  const file = await openSink(path, images);
  const causes = new Set<string>();
  const peer = filePeer(file, (error) => {
    const { message } = hostError(error, path) as Error;
    if (!causes.has(message)) lose(`serial output is lost: ${message}`);
    causes.add(message);
  });
  const calls = (async () => {
    while (!modem.closing) await modem.carry(peer);
  })();
  return { unplugged: () => calls.then(() => file.close?.()) };
}
