/** `tar`. The status is 1 if `-d` found a difference, and 2 for trouble. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { Packer } from "../../lib/compression/gzip.ts";
import { Confinement } from "../../lib/files/confined.ts";
import { rewrite } from "../../lib/files/drafts.ts";
import { closing, openFile, statIfExists, statOpen } from "../../lib/files/files.ts";
import { removeOne } from "../../lib/files/remove.ts";
import { splitTime } from "../../lib/format/dates.ts";
import { parseCount, parsePositive } from "../../lib/format/quantities.ts";
import { checkFile, Failure, UsageError } from "../../lib/program/errors.ts";
import { chooseFrom } from "../../lib/program/options.ts";
import { attempt, attemptEach, main } from "../../lib/program/program.ts";
import { withInput } from "../../lib/streams/reader.ts";
import { isTerminal, print, stderr, stdout, Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { differences, withZeros } from "./contents.ts";
import { Archiver } from "./create.ts";
import { Extractor } from "./extract.ts";
import { isHardLink, type Member } from "./header.ts";
import { Input } from "./input.ts";
import { escaped, lister } from "./listing.ts";
import { exclusions, matcher, relativeName, transformer } from "./names.ts";
import { type Call, parseCall } from "./options.ts";
import { type Data, eachMember } from "./read.ts";
import { type Format, Output } from "./write.ts";

const OPERATIONS = ["create", "list", "extract", "append", "update", "compare"] as const;
const FORMATS = { gnu: "gnu", oldgnu: "gnu", pax: "pax", posix: "pax", ustar: "ustar" } as const;

main(() => {
  const call = parseCall();
  const { options } = call;
  if (OPERATIONS.filter((key) => options[key]).length !== 1) {
    throw new UsageError("give one of -c, -t, -x, -r, -u and -d");
  }
  const archive = options.file ?? sys.environment.get("TAPE") ?? "-";
  const writes = options.create || options.append || options.update;
  if (archive === "-" && isTerminal(writes ? 1 : 0)) {
    throw new UsageError("an archive is not for a terminal: name it with -f");
  }
  if (writes) return write(call, archive);
  return withInput(archive, (reader) => read(call, new Input(reader)));
}, 2);

function write(call: Call, archive: string): void {
  const { options } = call;
  if (call.names.length === 0 && options.filesFrom === undefined && options.create) {
    throw new UsageError("name something to store");
  }
  const format: Format = chooseFrom(options.format ?? (options.posix ? "pax" : "gnu"), FORMATS);
  const blocks = parsePositive(options.blockingFactor ?? "20", "number of blocks");
  const packs = options.gzip || options.autoCompress && /\.(gz|tgz|taz)$/.test(archive);
  const archiver = new Archiver(call, lister(call, archive === "-" ? stderr : stdout));
  const old = archive === "-" ? undefined : statIfExists(archive);
  const fill = (writer: Writer, position = 0) => {
    archiver.own.push(...[old, statOpen(writer)].filter((it) => it?.kind === FileKind.FILE) as []);
    const packer = packs ? new Packer(writer) : undefined;
    const output = new Output(packer ?? writer, format, position);
    archiver.addAll(output);
    output.end(blocks);
    packer?.end();
    writer.flush();
  };
  if (options.create) archive === "-" ? fill(stdout) : rewrite(archive, fill, true);
  else {
    const refusal = new UsageError("only a file that is not compressed can be added to");
    if (archive === "-" || packs) throw refusal;
    const times = new Map<string, number>();
    const seconds = ({ modified }: Member) => splitTime(modified)[0];
    const end = !old ? 0 : withInput(archive, (reader) => {
      const input = new Input(reader);
      if (input.isPacked) throw refusal;
      return eachMember(input, false, (member) => times.set(member.name, seconds(member)));
    });
    if (options.update) archiver.wants = (it) => !(seconds(it) <= times.get(it.name)!);
    closing(new Writer(openFile(archive, Mode.WRITE | Mode.CREATE), archive), (writer) => {
      fill(writer, checkFile(sys.seek(writer.fd, end), archive));
    });
  }
  attemptEach(archiver.stored.reverse(), removeOne);
}

function read(call: Call, input: Input): number | undefined {
  const { options, names } = call;
  const [isExcluded, rename] = [exclusions(call), renamer(call)];
  const list = lister(call, options.toStdout && options.extract ? stderr : stdout);
  const how = { ...options, anchored: !options.noAnchored, recursive: !options.noRecursion };
  const wanted = names.map((it) => ({ ...it, matches: matcher(it.name, how), isFound: false }));
  const takesAll = names.length === 0 && options.filesFrom === undefined;
  const extractor = new Extractor(options);
  const confinements = new Map<string, Confinement>();
  if (options.extract && !options.toStdout) {
    for (const folder of new Set((takesAll ? [call] : names).map(({ folder }) => folder))) {
      confinements.set(folder, new Confinement(folder || "."));
    }
    sys.refuseLinks();
  }
  let differs = false;

  const use = (member: Member, data: Data, folder: string) => {
    const renamed = options.list ? member : rename(member);
    if (!renamed) return;
    list(member);
    if (options.compare) {
      for (const words of differences(renamed, data, folder)) {
        print(escaped(`${member.name}: ${words}`));
        differs = true;
      }
    } else if (options.list) return;
    else if (!options.toStdout) extractor.extract(renamed, data, confinements.get(folder)!);
    else if (member.kind === FileKind.FILE) {
      withZeros(member, data).forEach((it) => stdout.write(it));
    }
  };
  try {
    eachMember(input, options.ignoreZeros, (member, data) => {
      const found = wanted.filter(({ matches }) => matches(member.name));
      for (const name of found) name.isFound = true;
      if (!takesAll && found.length === 0 || isExcluded(member.name)) return;
      attempt(() => {
        try {
          use(member, data, (found[0] ?? call).folder);
        } catch (error) {
          // The archive's own failure comes again at the next read, and ends the run.
          if (!input.isBroken) throw error;
        }
      });
    });
  } finally {
    extractor.finish();
  }
  attemptEach(wanted.filter(({ isFound }) => !isFound), ({ name }) => {
    const hint = /[*?[]/.test(name) && !options.wildcards ? "; a pattern needs --wildcards" : "";
    throw new Failure(`${name}: not in the archive${hint}`);
  });
  return differs ? 1 : undefined;
}

/** Gives a member with the names that it has outside the archive, unless it is left with none. */
function renamer(call: Call): (member: Member) => Member | undefined {
  const transform = transformer(call);
  const count = parseCount(call.options.stripComponents ?? "0", "number of parts");
  const strip = (name: string) => {
    const rest = count === 0 ? name : name.split("/").filter(Boolean).slice(count).join("/");
    return rest && relativeName(rest, /^\/+/);
  };
  return (member) => {
    const renamed = { ...member };
    transform(renamed);
    if (isHardLink(member)) renamed.target = strip(renamed.target!);
    renamed.name = strip(renamed.name);
    return renamed.name === "" ? undefined : renamed;
  };
}
