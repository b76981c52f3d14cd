/** A volume's label and UUID: their forms, and changing them. */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import type { Identity } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { Compatible, Incompatible } from "../layout/records.ts";
import { Stage } from "../store/metadata.ts";
import { writeBackups } from "./backups.ts";

const LONGEST_LABEL = 16;
const UUID_GROUPS = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i;

export function encodeLabel(label: string): Uint8Array {
  const bytes = encodeText(label);
  if (bytes.length <= LONGEST_LABEL && !bytes.includes(0)) return bytes;
  throw new SystemError(Errno.EINVAL, `The label must be text of up to ${LONGEST_LABEL} bytes`);
}

export function encodeUuid(uuid: string): Uint8Array {
  if (UUID_GROUPS.test(uuid)) return Uint8Array.fromHex(uuid.replaceAll("-", ""));
  const example = "01234567-89ab-cdef-0123-456789abcdef";
  throw new SystemError(Errno.EINVAL, `The UUID must be 32 hex digits, as in ${example}`);
}

/** A UUID of zeros stands for none. */
export function decodeUuid(bytes: Uint8Array): string | undefined {
  return bytes.some(Boolean) ? bytes.toHex().replace(UUID_GROUPS, "$1-$2-$3-$4-$5") : undefined;
}

export function setIdentity(batch: Batch, identity: Identity): void {
  const { store } = batch;
  const label = identity.label === undefined ? undefined : encodeLabel(identity.label);
  const uuid = identity.uuid === undefined ? undefined : encodeUuid(identity.uuid);
  if (uuid && store.superblock.compatible & Compatible.STABLE_INODES) {
    throw new SystemError(Errno.EINVAL, "The UUID of a volume with stable_inodes cannot change");
  }
  batch.begin();
  if (uuid && uuid.toHex() !== store.superblock.uuid.toHex()) changeUuid(batch, uuid);
  if (label) store.editSuperblock().label = label;
  batch.commit();
  writeBackups(store);
}

/** Checksums start from the UUID. */
function changeUuid(batch: Batch, uuid: Uint8Array): void {
  const { store, store: { geometry: { has, groupCount } } } = batch;
  if (has.checksums) {
    // The old seed is kept, as tune2fs can. It must be on the disk before the flag that names it.
    store.editSuperblock().checksumSeed = store.seed;
    batch.commit();
    store.editSuperblock().incompatible |= Incompatible.METADATA_CSUM_SEED;
  } else if (has.lazyGroups) {
    batch.commit();
    for (let group = 0; group < groupCount; group++) store.groups.edit(group, Stage.DATA);
  }
  store.editSuperblock().uuid = uuid;
}
