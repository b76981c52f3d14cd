/**
 * Short names: eight characters and three, in capitals.
 *
 * Unless a code page is given, those that we make are plain ASCII, which means the same in all. Any
 * name that ASCII cannot spell exactly gets a long name too, and the short one is only its alias.
 */
import type { CodePage } from "../volume.ts";
import { SHORT_NAME_SIZE } from "./entry.ts";
import { fold } from "./names.ts";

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
const NOT_ASCII = /[\x80-\xff]/;
const SPACE = 0x20;

const FITS = /^([\w!#$%&'()@^`{}~-]{1,8})(?:\.([\w!#$%&'()@^`{}~-]{1,3}))?$/;
const FIT = /^[\w!#$%&'()@^`{}~-]*$/;
/** After `~1` to `~4` an alias is made from a hash, or a large folder would try thousands. */
const NUMBERED_ALIASES = 4;
const HASH_DIGITS = 5;
const HASH_RADIX = 36;

/** How a name is to be stored. */
export interface Spelling {
  /** The eleven bytes of the entry. */
  stored: number[];
  /** The same as a user would type it, in capitals. */
  alias: string;
  caseFlags: number;
  needsLongName: boolean;
}

/** Chooses a short name for `name`. An alias that it has to invent is not `taken`. */
export function spell(name: string, taken: (alias: string) => boolean, page?: CodePage): Spelling {
  const fitting = FITS.exec(name);
  if (fitting) {
    const [, base = "", extension = ""] = fitting;
    const mixed = isMixed(base) || isMixed(extension);
    const flags = (hasLower(base) ? LOWER_BASE : 0) | (hasLower(extension) ? LOWER_EXTENSION : 0);
    return spelling(
      base.toUpperCase(),
      extension.toUpperCase(),
      fold(name),
      mixed ? 0 : flags,
      mixed,
    );
  }
  const trimmed = name.replace(/^[. ]+/, "");
  const dot = trimmed.lastIndexOf(".");
  const base = dot < 0 ? trimmed : trimmed.slice(0, dot);
  const extension = dot < 0 ? "" : squeeze(trimmed.slice(dot + 1), EXTENSION_SIZE, page);
  const stem = squeeze(base, BASE_SIZE, page);
  const aliasOf = (stem: string) =>
    page ? fold(page.decode(ascii(join(stem, extension)))) : join(stem, extension);
  if (page && aliasOf(stem) === fold(name) && !taken(fold(name))) {
    return spelling(stem, extension, fold(name), 0, true);
  }
  for (let attempt = 1;; attempt++) {
    const tail = attempt <= NUMBERED_ALIASES ? `~${attempt}` : `${hash(name, attempt)}~1`;
    // A code page may have characters of two bytes, which must not be cut in half.
    const room = BASE_SIZE - tail.length;
    const made = (page ? squeeze(base, room, page) : stem.slice(0, room)) + tail;
    const alias = aliasOf(made);
    if (!taken(alias)) return spelling(made, extension, alias, 0, true);
  }
}

/** The name that the entry at `at` shows when it has no long one. */
export function readShortName(bytes: Uint8Array, at: number, flags: number, page?: CodePage) {
  let base = readText(bytes, at, BASE_SIZE, page);
  let extension = readText(bytes, at + BASE_SIZE, EXTENSION_SIZE, page);
  if (flags & LOWER_BASE) base = base.toLowerCase();
  if (flags & LOWER_EXTENSION) extension = extension.toLowerCase();
  return join(base, extension).replaceAll("/", "_");
}

/** A padded field in the code page, without its padding. */
export function readText(bytes: Uint8Array, at: number, size: number, page?: CodePage): string {
  let end = at;
  for (let i = at; i < at + size && bytes[i] !== 0; i++) if (bytes[i] !== SPACE) end = i + 1;
  let stored = "";
  for (let i = at; i < end; i++) {
    stored += String.fromCharCode(i === at && bytes[i] === ESCAPED_LEAD ? REAL_LEAD : bytes[i]!);
  }
  if (!NOT_ASCII.test(stored)) return stored;
  return page?.decode(ascii(stored)) ?? Array.from(ascii(stored), character).join("");
}

/** The bytes that stand for a character in a short name, as characters, if it can be in one. */
export function storedAs(letter: string, page: CodePage | undefined): string | undefined {
  if (letter.charCodeAt(0) < ASCII_SIZE) return FIT.test(letter) ? letter : undefined;
  const bytes = page?.encode(letter);
  return bytes && String.fromCharCode(...bytes);
}

/** What is stored for the first byte of a name. */
export function escapeLead(byte: number): number {
  return byte === REAL_LEAD ? ESCAPED_LEAD : byte;
}

/** The bytes of a text in which each character stands for one. */
export function ascii(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function character(byte: number): string {
  return byte < ASCII_SIZE ? String.fromCharCode(byte) : UPPER_HALF[byte - ASCII_SIZE]!;
}

/** In `base` and `extension`, each character stands for a byte. */
function spelling(
  base: string,
  extension: string,
  alias: string,
  caseFlags: number,
  needsLongName: boolean,
): Spelling {
  const stored = [];
  for (let at = 0; at < BASE_SIZE; at++) {
    stored.push(at < base.length ? base.charCodeAt(at) : SPACE);
  }
  for (let at = 0; at < EXTENSION_SIZE; at++) {
    stored.push(at < extension.length ? extension.charCodeAt(at) : SPACE);
  }
  stored[0] = escapeLead(stored[0]!);
  return { stored, alias, caseFlags, needsLongName };
}

function join(base: string, extension: string): string {
  return extension ? `${base}.${extension}` : base;
}

function hasLower(part: string): boolean {
  return part !== part.toUpperCase();
}

function isMixed(part: string): boolean {
  return hasLower(part) && part !== part.toLowerCase();
}

/** As much of a part as fits in `size` bytes, in capitals, with `_` for what cannot be stored. */
function squeeze(part: string, size: number, page: CodePage | undefined): string {
  const tight = part.replace(/[. ]/g, "");
  if (FIT.test(tight)) return tight.slice(0, size).toUpperCase();
  let stored = "";
  for (const letter of fold(tight)) {
    const next = storedAs(letter, page) ?? "_";
    if (stored.length + next.length > size) break;
    stored += next;
  }
  return stored;
}

/** FNV-1a, as a few digits and capitals. */
function hash(name: string, seed: number): string {
  let value = 0x811c9dc5 ^ seed;
  for (let i = 0; i < name.length; i++) value = Math.imul(value ^ name.charCodeAt(i), 0x01000193);
  const digits = ((value >>> 0) % HASH_RADIX ** HASH_DIGITS).toString(HASH_RADIX);
  return digits.toUpperCase().padStart(HASH_DIGITS, "0");
}
