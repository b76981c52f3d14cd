/**
 * Lists the host's folders in pieces.
 *
 * The host gives no cookies, so a name's cookie is its hash, and a folder is listed in the order
 * of those. A cookie then stays good whatever names come and go. The last few listings are kept,
 * so that a large folder is read once and not once for every piece.
 */
import type { Inode } from "../volume.ts";

/** A name, and the cookie that lists its folder from just after it. */
export interface Listed {
  name: string;
  next: number;
}

const KEPT_LISTINGS = 8;

/** The listings that are under way. */
export class Listings {
  readonly #kept = new Map<Inode, Listed[]>();

  /** The names after `cookie`. Some may have been removed since the listing began. */
  from(folder: Inode, hostPath: string, cookie: number): Listed[] {
    const listing = cookie !== 0 && this.#kept.get(folder) || readFolder(hostPath);
    this.#kept.delete(folder);
    this.#kept.set(folder, listing);
    if (this.#kept.size > KEPT_LISTINGS) this.#kept.delete(this.#kept.keys().next().value!);
    return listing.slice(listing.findLastIndex(({ next }) => next <= cookie) + 1);
  }
}

/** A hash of 48 bits that is never 0: two FNV-1a hashes with different primes, side by side. */
export function hashOf(text: string): number {
  const [BASIS, PRIME, OTHER_PRIME] = [0x811c9dc5, 0x01000193, 0x9e3779b1];
  let [low, high] = [BASIS, BASIS];
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), PRIME);
    high = Math.imul(high ^ text.charCodeAt(at), OTHER_PRIME);
  }
  return (high >>> 16) * 2 ** 32 + (low >>> 0) || 1;
}

function readFolder(hostPath: string): Listed[] {
  return Array.from(Deno.readDirSync(hostPath), ({ name }) => ({ name, next: hashOf(name) }))
    .sort((a, b) => a.next - b.next);
}
