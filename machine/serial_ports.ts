/** The `--comN` options. The code for the cables is loaded only if one is given. */
import type { BoardMemory } from "../hw/board.ts";
import type { SerialSpec } from "../hw/host/serial/serial.ts";
import type { Address, SerialPort } from "./machine.ts";
import { type MachineOptions, parseOption } from "./options.ts";
import type { Reporter } from "./reporter.ts";

const PORTS: SerialPort[] = ["com1", "com2", "com3", "com4"];
const LOOPBACK = /^(127\.|::1$|\[::1\]$|localhost$)/;

/** Each port's cable, by its number from 0. Throws an `OptionError` for a bad spec. */
export async function parseSerial(options: MachineOptions): Promise<Map<number, SerialSpec>> {
  const specs = new Map<number, SerialSpec>();
  for (const [number, port] of PORTS.entries()) {
    const text = options[port];
    if (text === undefined) continue;
    const { parseSerialSpec } = await import("../hw/host/serial/serial.ts");
    specs.set(number, parseOption(() => parseSerialSpec(text)));
  }
  return specs;
}

/** Plugs the cables in, until `cables` is disposed of. Returns where the listening ports are. */
export async function connectSerial(
  board: BoardMemory,
  specs: Map<number, SerialSpec>,
  images: string[],
  cables: AsyncDisposableStack,
  { say, lose }: Reporter,
): Promise<Partial<Record<SerialPort, Address>>> {
  if (specs.size === 0) return {};
  const { attachSerial } = await import("../hw/host/serial/serial.ts");
  const serial = await attachSerial(board, specs, { images, lose });
  cables.defer(() => serial.detach());
  const addresses: Partial<Record<SerialPort, Address>> = {};
  for (const [number, { hostname, port }] of serial.addresses) {
    const name = PORTS[number]!;
    addresses[name] = { hostname, port };
    say(`${name} listens on ${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}`);
    if (LOOPBACK.test(hostname)) continue;
    say(`warning: other computers can reach ${name}, and a shell there has no password`);
  }
  return addresses;
}
