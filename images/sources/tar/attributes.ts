/** The extended attributes of a tar member, from the pax records of GNU tar, bsdtar and Docker. */
import { layout, setU32, u16, u32 } from "../../../kernel/abi/data/layout.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import type { Item } from "../item.ts";
import { damaged, type Records } from "./header.ts";

/** An access control list is stored as an attribute: a version, and then these. */
const AclEntry = layout(8, { tag: u16(0), permissions: u16(2), id: u32(4) });
const ACL_VERSION = { value: 2, size: 4 };
const NO_ID = 0xffffffff;
/** By first letter. The entry for a named user or group has twice the tag of the file's own. */
const ACL_TAGS: Record<string, number> = { u: 0x01, g: 0x04, m: 0x10, o: 0x20 };
const ACL_LINE = /^([ugmo])[a-z]*:(?:([^:]*):)?([r-][w-][x-])(?::(\d+))?$/;
/** A list of no more than the owner, the group and the others only repeats the mode. */
const MODE_ENTRIES = 3;

/** What the records say. `unread` is set for a list that knows a user only by name. */
export function attributesIn(records: Records): Pick<Item, "extended" | "unread"> {
  const extended = new Map<string, Uint8Array>();
  const lists = new Map<string, string>();
  for (const [key, value] of records) {
    const [, writer, name] = /^(SCHILY|LIBARCHIVE)\.xattr\.(.+)/s.exec(key) ?? [];
    const [, list] = /^SCHILY\.acl\.(access|default)$/.exec(key) ?? [];
    if (name) extended.set(unescape(name), writer === "SCHILY" ? value : fromBase64(value));
    else if (list) lists.set(`system.posix_acl_${list}`, decodeText(value));
    else if (key === "RHT.security.selinux") {
      extended.set("security.selinux", Uint8Array.of(...value, 0));
    }
  }
  let unread;
  for (const [name, text] of lists) {
    if (extended.has(name)) continue;
    const lines = text.split(/[,\n]/).map((line) => line.replace(/#.*/, "").trim()).filter(Boolean);
    if (lines.length <= (name.endsWith("access") ? MODE_ENTRIES : 0)) continue;
    const acl = packAcl(lines);
    if (acl) extended.set(name, acl);
    else unread = "access control list, which has names for ids";
  }
  return { extended, unread };
}

function packAcl(lines: string[]): Uint8Array | undefined {
  const entries = lines.map((line) => {
    const [, letter = "", who = "", rights = "", number = who] = ACL_LINE.exec(line) ?? [];
    const permissions = parseInt(rights.replace(/\w/g, "1").replaceAll("-", "0"), 2);
    return {
      tag: ACL_TAGS[letter]! * (who ? 2 : 1),
      permissions,
      id: who ? Number(number) : NO_ID,
    };
  }).sort((a, b) => a.tag - b.tag || a.id - b.id);
  if (entries.some(({ tag, id }) => Number.isNaN(tag + id))) return undefined;
  const bytes = new Uint8Array(ACL_VERSION.size + entries.length * AclEntry.size);
  setU32(bytes, 0, ACL_VERSION.value);
  entries.forEach((entry, index) => {
    Object.assign(AclEntry.at(bytes, ACL_VERSION.size + index * AclEntry.size), entry);
  });
  return bytes;
}

function unescape(name: string): string {
  const bytesOf = (escapes: string) => Uint8Array.fromHex(escapes.replaceAll("%", ""));
  return name.replace(/(%[\dA-F]{2})+/g, (escapes) => decodeText(bytesOf(escapes)));
}

function fromBase64(value: Uint8Array): Uint8Array {
  try {
    return Uint8Array.fromBase64(decodeText(value));
  } catch (error) {
    throw error instanceof SyntaxError ? damaged("an extended attribute cannot be read") : error;
  }
}
