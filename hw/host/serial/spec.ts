/** What `--com1` to `--com4` can say. */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { printable } from "../../../kernel/abi/text.ts";

/** What is at the other end of a serial cable. */
export type SerialSpec =
  | { kind: "listen" | "telnet" | "connect"; hostname: string; port: number }
  | { kind: "file"; path: string };

const DEFAULT_HOST = "127.0.0.1";
const LAST_PORT = 65535;
const FORMS = "listen:[HOST:]PORT, telnet:[HOST:]PORT, connect:HOST:PORT or file:PATH";
/** An IPv6 address has brackets round it. */
const NETWORK = /^(listen|telnet|connect):(?:(?:\[([\w:.%]+)\]|([\w.-]+)):)?(\d+)$/;

/** Reads a spec, or throws a `SystemError` that says what is wrong with it. */
export function parseSerialSpec(text: string): SerialSpec {
  const refuse = (cause: string): never => {
    throw new SystemError(
      Errno.EINVAL,
      `Cannot use "${printable(text)}" as a serial port: ${cause}`,
    );
  };
  const path = /^file:(.+)$/s.exec(text)?.[1];
  if (path !== undefined) return { kind: "file", path };
  const [, kind, bracketed, named, digits] = NETWORK.exec(text) ?? refuse(`give ${FORMS}`);
  const port = Number(digits);
  const first = kind === "connect" ? 1 : 0;
  if (port < first || port > LAST_PORT) refuse(`the port must be from ${first} to ${LAST_PORT}`);
  const hostname = bracketed ?? named ?? DEFAULT_HOST;
  return { kind: kind as "listen" | "telnet" | "connect", hostname, port };
}
