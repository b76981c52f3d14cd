/** Which names are wanted, and what they become. */
import { Glob } from "../../lib/patterns/glob.ts";
import { Pattern } from "../../lib/patterns/regexp.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { allGiven } from "../../lib/program/options.ts";
import { warn } from "../../lib/program/program.ts";
import { fromByteText, toByteText } from "../../lib/streams/byte_text.ts";
import { isHardLink, type Member } from "./header.ts";
import { type Call, linesOf } from "./options.ts";

const VERSION_CONTROL = `.git .gitignore .gitattributes .gitmodules .hg .hgignore .hgtags .svn .bzr
  .bzrignore CVS .cvsignore RCS SCCS _darcs`.split(/\s+/);
const SUBSTITUTION =
  /s(.)((?:\\.|(?!\1)[^\\])*)\1((?:\\.|(?!\1)[^\\])*)\1([gixrRsShH\d]*)(?:;|$)/gsy;

export interface Matching {
  wildcards: boolean;
  anchored: boolean;
  /** What is in a folder that matches matches too. */
  recursive: boolean;
}

export function matcher(pattern: string, how: Matching): (name: string) => boolean {
  const wanted = withoutSlashes(pattern);
  const glob = how.wildcards ? new Glob(wanted) : undefined;
  return (name) => {
    if (!glob && !name.includes(wanted)) return false;
    const parts = withoutSlashes(name).split("/");
    for (let start = 0; start < (how.anchored ? 1 : parts.length); start++) {
      for (let end = how.recursive ? start + 1 : parts.length; end <= parts.length; end++) {
        const text = parts.slice(start, end).join("/");
        if (text === wanted || glob?.test(text)) return true;
      }
    }
    return false;
  };
}

export function exclusions({ options, given }: Call): (name: string) => boolean {
  const how = { wildcards: !options.noWildcards, anchored: options.anchored, recursive: true };
  const matchers = [
    ...allGiven(given, "exclude"),
    ...allGiven(given, "excludeFrom").flatMap((path) => linesOf(path)),
    ...options.excludeVcs ? VERSION_CONTROL : [],
  ].map((pattern) => matcher(pattern, how));
  return (name) => matchers.some((matches) => matches(name));
}

/** Carries out each `--transform` on a member. The flags R, S and H spare names and targets. */
export function transformer({ given }: Call): (member: Member) => void {
  const steps = allGiven(given, "transform").map(toByteText).flatMap((script) => {
    const found = [...script.matchAll(SUBSTITUTION)];
    if (found.map(([whole]) => whole).join("") === script) return found;
    throw new UsageError(`'${fromByteText(script)}' is not s/OLD/NEW/FLAGS`);
  }).map(([, , source = "", by = "", flags = ""]) => {
    const syntax = flags.includes("x") ? "extended" : "basic";
    const pattern = new Pattern(source, { syntax, ignoreCase: flags.includes("i") });
    const first = Number(/\d+/.exec(flags)?.[0] ?? 1);
    if (/\\[LUluE]/.test(by.replaceAll("\\\\", ""))) throw new UsageError("cannot change case");
    return (name: string, scope: string) => {
      if (flags.includes(scope)) return name;
      const text = toByteText(name);
      const replacement = () =>
        by.replace(
          /&|\\(.)/gs,
          (_, unit = "0") => /\d/.test(unit) ? pattern.group(text, +unit) : unit,
        );
      const last = flags.includes("g") ? Infinity : first;
      return fromByteText(pattern.replace(text, replacement, first, last) ?? text);
    };
  });
  return (member) => {
    for (const step of steps) {
      member.name = step(member.name, "R");
      member.target &&= step(member.target, isHardLink(member) ? "H" : "S");
    }
  };
}

const dropped = new Set<string>();

/** A name without the start that `leading` matches. Each such start gets one notice. */
export function relativeName(name: string, leading: RegExp): string {
  const [start = ""] = leading.exec(name) ?? [];
  if (start && !dropped.has(start)) warn(`removing the leading '${start}' from names`);
  dropped.add(start);
  return name.slice(start.length) || ".";
}

export function withoutSlashes(name: string): string {
  return name.endsWith("/") ? name.replace(/(?<=[^/])\/+$/, "") : name;
}
