/** Two ways to tell that something has changed: a file by its attributes, and bytes by a hash. */
import { ifPresent, onHost } from "../../host/errors.ts";

/** One of the host's files, and the stamp that it had when it was read. */
export type Stamped = [path: string, stamp: string];

/** A text that changes whenever the host's file does. It is empty if there is no such file. */
export function stampOf(path: string): string {
  const info = onHost(path, () => ifPresent(() => Deno.statSync(path)));
  return info ? `${info.size} ${info.mtime?.getTime()} ${info.ctime?.getTime()}` : "";
}

/** The SHA-256 of some bytes, in hexadecimal. */
export async function digestOf(bytes: Uint8Array): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes.slice())).toHex();
}
