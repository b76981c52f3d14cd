/** What `-t` and `-v` say about members. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { formatMode } from "../../lib/files/modes.ts";
import { shownName } from "../../lib/files/names.ts";
import { formatTime, SECOND } from "../../lib/format/dates.ts";
import { zoneOf } from "../../lib/format/zones.ts";
import { allGiven } from "../../lib/program/options.ts";
import { cEscape } from "../../lib/streams/byte_text.ts";
import type { Writer } from "../../lib/streams/writer.ts";
import { isHardLink, type Member } from "./header.ts";
import type { Call } from "./options.ts";

/** The columns of the owners and the size start so wide, and only ever grow. */
const FIRST_WIDTH = 19;

export function lister({ options, given }: Call, output: Writer): (member: Member) => void {
  const detail = allGiven(given, "verbose").length + Number(options.list);
  const zone = options.utc ? zoneOf("UTC") : zoneOf();
  let [width, timeWidth] = [FIRST_WIDTH, 0];
  return (member) => {
    const { name, target, user, group, uid, gid, modified } = member;
    if (detail === 0) return;
    if (detail === 1) return output.write(`${escaped(name)}\n`);
    const mode = isHardLink(member) ? `h${formatMode(member).slice(1)}` : formatMode(member);
    const owners = options.numericOwner
      ? `${uid}/${gid}`
      : escaped(`${user || uid}/${group || gid}`);
    const size = ` ${
      member.numbers ?? (member.kind === FileKind.FILE && !target ? member.size : 0)
    }`;
    const form = !options.fullTime ? "%F %R" : modified % SECOND ? "%F %T.%N" : "%F %T";
    const time = formatTime(form, modified, zone).replace(/(\.\d*?)0+$/, "$1");
    [width, timeWidth] = [
      Math.max(width, owners.length + size.length),
      Math.max(timeWidth, time.length),
    ];
    const link = target === undefined ? "" : (isHardLink(member) ? " link to " : " -> ") + target;
    const columns = [mode, owners + size.padStart(width - owners.length), time.padEnd(timeWidth)];
    output.write(`${columns.join(" ")} ${escaped(name + link)}\n`);
  };
}

/** A name always takes one line. */
export function escaped(name: string): string {
  return shownName(name.replace(/\\|[^ -~\x80-\uffff]/g, cEscape));
}
