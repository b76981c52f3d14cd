/** Which names FAT can hold, and which count as the same name. */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { printable } from "../../kernel/abi/text.ts";

/** In UTF-16 units. */
const MAX_NAME_LENGTH = 255;
/** Long names are padded with U+FFFF, so it cannot be part of one. */
// deno-lint-ignore no-control-regex
const FORBIDDEN = /[\x00-\x1f"*/:<>?\\|\uffff]/;
/** DOS and Windows have these devices in every folder, whatever extension follows. */
const DEVICE = /^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)/i;
const PLAIN = /^[ -~]*$/;

/** Throws if FAT cannot hold a name exactly as it is given. */
export function checkName(name: string): void {
  checkLength(name);
  const forbidden = FORBIDDEN.exec(name);
  if (forbidden) refuse(name, `it has '${printable(forbidden[0])}' in it`);
  if (!name.isWellFormed()) refuse(name, "it is not valid UTF-8");
  // Other systems strip these before they look a name up, and so would never find the file.
  if (name.endsWith(".") || name.endsWith(" ")) refuse(name, "it ends with a dot or a space");
}

export function checkLength(name: string): void {
  if (name.length <= MAX_NAME_LENGTH) return;
  const message = `File name too long: FAT holds at most ${MAX_NAME_LENGTH} characters`;
  throw new SystemError(Errno.ENAMETOOLONG, message);
}

/** The device that DOS and Windows would take a name for, if any. */
export function deviceIn(name: string): string | undefined {
  return DEVICE.exec(name)?.[1]?.toUpperCase();
}

/** A call looks its name up several times over. */
let last = { name: "", folded: "" };

/** One spelling for all that differ only in case or in Unicode normal form. */
export function fold(name: string): string {
  if (name !== last.name) last = { name, folded: foldAnew(name) };
  return last.folded;
}

function foldAnew(name: string): string {
  if (PLAIN.test(name)) return name.toUpperCase();
  // Only true pairs are folded: "ß" is not "SS", and "ı" is not "I".
  return name.normalize("NFC").replace(/\p{Ll}/gu, (lower) => {
    const upper = lower.toUpperCase();
    return upper.toLowerCase() === lower ? upper : lower;
  });
}

function refuse(name: string, reason: string): never {
  throw new SystemError(Errno.EINVAL, `FAT cannot hold the name "${printable(name)}": ${reason}`);
}
