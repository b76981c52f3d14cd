/**
 * Where a new image's UUIDs and serial numbers come from.
 *
 * They are random, unless the image must be the same each time. Then they follow from a hash of all
 * that goes into it, so two images share one only if they are alike in every byte.
 */
import { encodeText } from "../../kernel/abi/text.ts";

/** A source of identifiers. */
export interface Ids {
  /** Takes in something that the image depends on. It is absent if nothing need be taken in. */
  absorb?(part: Uint8Array | unknown[]): void;
  /** Sixteen bytes, different for each `what`. It is called after the last `absorb`. */
  idFor(what: string): Uint8Array;
}

const ID_SIZE = 16;

/** Random identifiers, or repeatable ones if there is a fixed `time`. */
export async function makeIds(time: bigint | undefined): Promise<Ids> {
  if (time === undefined) return { idFor: () => crypto.getRandomValues(new Uint8Array(ID_SIZE)) };
  const hash = (await import("node:crypto")).createHash("sha256").update(String(time));
  const spell = (_key: string, value: unknown) =>
    typeof value === "bigint" ? String(value) : value instanceof Map ? [...value] : value;
  return {
    absorb: (part) =>
      void hash.update(Array.isArray(part) ? encodeText(JSON.stringify(part, spell)) : part),
    idFor: (what) => Uint8Array.from(hash.copy().update(what).digest().subarray(0, ID_SIZE)),
  };
}
