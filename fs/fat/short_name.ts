/**
 * Short names: eight characters and three, in capitals.
 *
 * Those that we make are plain ASCII, so they mean the same in every code page. Any name that one
 * cannot spell exactly gets a long name too, and the short one is then only its alias.
 */
import { SHORT_NAME_SIZE } from "./entry.ts";

const BASE_SIZE = 8;
const EXTENSION_SIZE = SHORT_NAME_SIZE - BASE_SIZE;
/** Windows NT's flags for a part that is to be shown in lower case. */
const LOWER_BASE = 0x08;
const LOWER_EXTENSION = 0x10;
/** A name that really starts with 0xE5 is stored as 0x05, because 0xE5 marks a free slot. */
const ESCAPED_LEAD = 0x05;
const REAL_LEAD = 0xe5;

/**
 * The upper half of code page 850, which mtools and western European DOS write. Code page 437 has
 * its accented letters in the same places, and mostly box lines where this has more of them.
 */
const UPPER_HALF = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐" +
  "└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\xad±‗¾¶§÷¸°¨·¹³²■\xa0";
const ASCII_SIZE = 0x80;
const SPACE = 0x20;

const FITS = /^([\w!#$%&'()@^`{}~-]{1,8})(?:\.([\w!#$%&'()@^`{}~-]{1,3}))?$/;
const UNFIT = /[^\w!#$%&'()@^`{}~-]/gu;
/** After `~1` to `~4` an alias is made from a hash, or a large folder would try thousands. */
const NUMBERED_ALIASES = 4;
const HASH_DIGITS = 5;
const HASH_RADIX = 36;

/** How a name is to be stored. */
export interface Spelling {
  /** The eleven characters of the entry. */
  stored: string;
  /** The same as a user would type it, in capitals. */
  alias: string;
  caseFlags: number;
  needsLongName: boolean;
}

/** Chooses a short name for `name`. An alias that it has to invent is not `taken`. */
export function spell(name: string, taken: (alias: string) => boolean): Spelling {
  const fitting = FITS.exec(name);
  if (fitting) {
    const [, base = "", extension = ""] = fitting;
    const mixed = [base, extension].some((part) => hasLower(part) && part !== part.toLowerCase());
    const flags = (hasLower(base) ? LOWER_BASE : 0) | (hasLower(extension) ? LOWER_EXTENSION : 0);
    return spelling(base.toUpperCase(), extension.toUpperCase(), mixed ? 0 : flags, mixed);
  }
  const trimmed = name.replace(/^[. ]+/, "");
  const dot = trimmed.lastIndexOf(".");
  const base = squeeze(dot < 0 ? trimmed : trimmed.slice(0, dot));
  const extension = dot < 0 ? "" : squeeze(trimmed.slice(dot + 1)).slice(0, EXTENSION_SIZE);
  for (let attempt = 1;; attempt++) {
    const tail = attempt <= NUMBERED_ALIASES ? `~${attempt}` : `${hash(name, attempt)}~1`;
    const made = spelling(base.slice(0, BASE_SIZE - tail.length) + tail, extension, 0, true);
    if (!taken(made.alias)) return made;
  }
}

/** The name that the entry at `at` shows when it has no long one. */
export function readShortName(bytes: Uint8Array, at: number, caseFlags: number): string {
  let base = readText(bytes, at, BASE_SIZE);
  if (bytes[at] === ESCAPED_LEAD) base = character(REAL_LEAD) + base.slice(1);
  let extension = readText(bytes, at + BASE_SIZE, EXTENSION_SIZE);
  if (caseFlags & LOWER_BASE) base = base.toLowerCase();
  if (caseFlags & LOWER_EXTENSION) extension = extension.toLowerCase();
  return join(base, extension).replaceAll("/", "_");
}

/** A padded field in the code page, without its padding. */
export function readText(bytes: Uint8Array, at: number, size: number): string {
  let end = at;
  for (let i = at; i < at + size && bytes[i] !== 0; i++) if (bytes[i] !== SPACE) end = i + 1;
  let text = "";
  for (let i = at; i < end; i++) text += character(bytes[i]!);
  return text;
}

/** The bytes of a text that is all ASCII. */
export function ascii(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function character(byte: number): string {
  return byte < ASCII_SIZE ? String.fromCharCode(byte) : UPPER_HALF[byte - ASCII_SIZE]!;
}

function spelling(base: string, extension: string, caseFlags: number, long: boolean): Spelling {
  const stored = base.padEnd(BASE_SIZE) + extension.padEnd(EXTENSION_SIZE);
  return { stored, alias: join(base, extension), caseFlags, needsLongName: long };
}

function join(base: string, extension: string): string {
  return extension ? `${base}.${extension}` : base;
}

function hasLower(part: string): boolean {
  return part !== part.toUpperCase();
}

function squeeze(part: string): string {
  return part.replace(/[. ]/g, "").replace(UNFIT, "_").toUpperCase();
}

/** FNV-1a, as a few digits and capitals. */
function hash(name: string, seed: number): string {
  let value = 0x811c9dc5 ^ seed;
  for (let i = 0; i < name.length; i++) value = Math.imul(value ^ name.charCodeAt(i), 0x01000193);
  const digits = ((value >>> 0) % HASH_RADIX ** HASH_DIGITS).toString(HASH_RADIX);
  return digits.toUpperCase().padStart(HASH_DIGITS, "0");
}
