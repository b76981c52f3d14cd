/** Carrying out the parts of a patch, and saying how it went, in GNU's words. */
import { climbs } from "../../lib/files/confined.ts";
import { quotedIfNeeded } from "../../lib/files/names.ts";
import { basename } from "../../lib/files/path.ts";
import { Failure } from "../../lib/program/errors.ts";
import { toByteText, writeByteText } from "../../lib/streams/byte_text.ts";
import { openReader } from "../../lib/streams/reader.ts";
import { isTerminal, stderr, stdout, type Writer } from "../../lib/streams/writer.ts";
import { Patched } from "./apply.ts";
import { type Hunk, reversed, spellHunk } from "./hunks.ts";
import type { Settings } from "./options.ts";
import { type Part, reversedPart } from "./parts.ts";
import { type Contents, Tree } from "./tree.ts";

export class Job {
  readonly #tree: Tree;
  readonly #messages: Writer;
  /** Each file as it was before this run first changed it. */
  readonly #originals = new Map<string, Contents | undefined>();
  readonly #backedUp = new Set<string>();
  /** What has gone so far into each file of rejects, and into that of `-o`. */
  readonly #gathered = new Map<string, string>();

  constructor(readonly settings: Settings) {
    this.#tree = new Tree(settings);
    this.#messages = settings.output === "-" ? stderr : stdout;
  }

  /** Says whether all of a part was applied. */
  apply(part: Part): boolean {
    const { settings } = this;
    if (settings.reverse) part = reversedPart(part);
    const [from, to] = this.#namesFor(part);
    if (part.isBinary) throw new Failure(`${to}: a binary patch cannot be applied`);
    const isCopied = part.move === "copy" && this.#originals.has(from);
    const expected = part.sides[0].mode ?? part.sides[1].mode;
    const old = isCopied ? this.#originals.get(from) : this.#tree.read(from, expected);
    if (from !== to && this.#tree.has(to)) throw new Failure(`${to}: exists already`);

    const makes = part.sides[0].isAbsent && part.hunks.every(({ starts }) => starts[0] === 0);
    if (makes ? old?.text : !old && part.sides[1].isAbsent) {
      const problem = `The next patch${settings.reverse ? ", when reversed," : ""} would ${
        makes ? "create" : "delete"
      } the file ${quotedIfNeeded(to)},\nwhich ${makes ? "already exists" : "does not exist"}!`;
      const choice = this.#choose(problem);
      if (choice === "skip") return this.#fail(part, part.hunks.length, "ignored");
      if (choice === "reverse") part = reversedPart(part);
    }
    if (part.droppedReturns) {
      this.#note("(Stripping trailing CRs from patch; use --binary to disable.)");
    }
    const target = settings.output ?? to;
    const origin = from !== to ? (part.move === "copy" ? "copied" : "renamed") : "read";
    const source = target === from ? "" : ` (${origin} from ${quotedIfNeeded(from)})`;
    this.#note(
      `${settings.dryRun ? "checking" : "patching"} file ${quotedIfNeeded(target)}${source}`,
    );

    const file = new Patched(old?.text ?? "", settings.ignoreWhitespace);
    const choice = this.#seemsReversed(file, part.hunks[0])
      ? this.#choose(
        `${settings.reverse ? "Unreversed" : "Reversed (or previously applied)"} patch detected!`,
      )
      : "apply";
    if (choice === "skip") {
      return this.#fail(part, part.hunks.map((hunk) => spellHunk(hunk, 0)), "ignored", target);
    }
    if (choice === "reverse") part = reversedPart(part);
    const { rejects, isExact } = this.#applyHunks(file, part.hunks);
    const keepsOld = settings.backup ||
      !(isExact && choice === "apply") && !settings.noBackupIfMismatch;
    const isWhole = this.#save(part, [from, to], old, file.text, keepsOld);
    return rejects.length > 0 ? this.#fail(part, rejects, "FAILED", target) : isWhole;
  }

  /** The file to read, and the file to write. */
  #namesFor({ sides, index, move, hunks }: Part): [string, string] {
    const { file, stripped } = this.settings;
    if (file !== undefined) return [file, file];
    const spelled = [sides[0].name, sides[1].name, index].filter((name) => name !== undefined);
    const names = spelled.map((name) => strip(name, stripped)).filter(Boolean);
    if (move && names.length >= 2) return [names[0]!, names[1]!];
    const safe = names.filter((name) => !name.startsWith("/") && !climbs(name));
    const depth = (name: string) => name.split("/").length;
    safe.sort((a, b) => depth(a) - depth(b) || a.length - b.length);
    const needsNone = sides.some(({ isAbsent }) => isAbsent) ||
      hunks[0]?.starts[0] === 0 && hunks[0].lines.every(({ mark }) => mark === "+");
    const name = safe.find((name) => this.#tree.has(name)) ?? (needsNone ? safe[0] : undefined);
    if (name !== undefined) return [name, name];
    if (spelled.length === 0) throw new Failure("the patch names no file, so name one yourself");
    if (safe.length < names.length) throw new Failure(`${names.at(-1)}: leads out of the folder`);
    throw new Failure(`${safe.at(-1) ?? spelled.at(-1)}: no such file to patch; is -p right?`);
  }

  /** Whether the first hunk fits backward with less fuzz than forward. */
  #seemsReversed(file: Patched, hunk: Hunk | undefined): boolean {
    for (let fuzz = 0; hunk && !this.settings.force && fuzz <= this.#mostFuzz(hunk); fuzz++) {
      if (file.find(hunk, fuzz) !== undefined) return false;
      if (file.find(reversed(hunk), fuzz) !== undefined) return true;
    }
    return false;
  }

  #applyHunks(file: Patched, hunks: Hunk[]): { rejects: string[]; isExact: boolean } {
    const rejects: string[] = [];
    let isExact = true;
    hunks.forEach((hunk, i) => {
      let [fuzz, at] = [0, file.find(hunk, 0)];
      while (at === undefined && fuzz < this.#mostFuzz(hunk)) at = file.find(hunk, ++fuzz);
      const line = (at ?? hunk.starts[0]) + file.growth + 1;
      if (at === undefined) {
        rejects.push(spellHunk(hunk, file.growth));
        this.#note(`Hunk #${i + 1} FAILED at ${line}.`);
      } else {
        file.apply(hunk, at);
        if (fuzz === 0 && file.offset === 0) return;
        const moved = file.offset ? ` (offset ${counted(file.offset, "line")})` : "";
        this.#note(
          `Hunk #${i + 1} succeeded at ${line}${fuzz ? ` with fuzz ${fuzz}` : ""}${moved}.`,
        );
      }
      isExact = false;
    });
    return { rejects, isExact };
  }

  #mostFuzz({ lines }: Hunk): number {
    return Math.min(this.settings.mostFuzz, lines.length);
  }

  #save(
    part: Part,
    [from, to]: string[],
    old: Contents | undefined,
    text: string,
    keepsOld: boolean,
  ) {
    const { output, removeEmptyFiles } = this.settings;
    const tree = this.#tree;
    if (output !== undefined) {
      output === "-" ? writeByteText(stdout, text) : this.#gather(output, text);
      return true;
    }
    if (!this.#originals.has(from!)) this.#originals.set(from!, old);
    if (keepsOld && !this.#backedUp.has(from!)) {
      this.#backedUp.add(from!);
      tree.write(tree.backupOf(from!), old ?? { text: "", mode: undefined });
    }
    const { isAbsent, mode = old?.mode } = part.sides[1];
    const isRemoved = text === "" && (isAbsent || removeEmptyFiles);
    if (!isRemoved && (text !== old?.text || mode !== old.mode || from !== to)) {
      tree.write(to!, { text, mode });
    }
    if (old && (isRemoved && from === to || from !== to && part.move === "rename")) {
      tree.remove(from!);
    }
    if (!isAbsent || isRemoved || part.hunks[0]?.starts[1]) return true;
    this.#say(`Not deleting file ${quotedIfNeeded(to!)} as content differs from patch`);
    return false;
  }

  #fail(part: Part, rejects: string[] | number, verdict: string, target?: string): false {
    const { rejectFile = `${target}.rej`, dryRun, stripped } = this.settings;
    const count = typeof rejects === "number" ? rejects : rejects.length;
    const summary = `${count} out of ${counted(part.hunks.length, "hunk")} ${verdict}`;
    if (typeof rejects === "number" || dryRun || rejectFile === "-") this.#say(summary);
    else {
      const [old, now] = part.sides.map(({ name, stamp = "" }) => {
        return toByteText(strip(name ?? "", stripped) || "/dev/null") + stamp;
      });
      this.#gather(rejectFile, `--- ${old}\n+++ ${now}\n${rejects.join("")}`);
      this.#say(`${summary} -- saving rejects to file ${quotedIfNeeded(rejectFile)}`);
    }
    return false;
  }

  #gather(name: string, more: string): void {
    const text = (this.#gathered.get(name) ?? "") + more;
    this.#gathered.set(name, text);
    this.#tree.write(name, { text, mode: undefined });
  }

  /** What to do with a part that seems to be the wrong way round. */
  #choose(problem: string): "apply" | "reverse" | "skip" {
    const { forward, force, batch, reverse } = this.settings;
    const lead = `${problem}  `;
    if (forward) this.#say(`${lead}Skipping patch.`);
    else if (force) this.#note(`${lead}Applying it anyway.`);
    else if (batch) this.#note(`${lead}${reverse ? "Ignoring" : "Assuming"} -R.`);
    else if (this.#ask(`${lead}${reverse ? "Ignore" : "Assume"} -R?`)) return "reverse";
    else if (this.#ask("Apply anyway?")) return "apply";
    else this.#note("Skipping patch.");
    return forward ? "skip" : force ? "apply" : batch ? "reverse" : "skip";
  }

  /** Standard input may be the patch, so the answer comes from the terminal. With none it is no. */
  #ask(question: string): boolean {
    const isWatched = isTerminal(this.#messages.fd);
    this.#messages.write(`${question} [n] ${isWatched ? "" : "\n"}`);
    if (!isWatched) return false;
    const terminal = openReader("/dev/tty");
    const answer = terminal.readLine();
    terminal.close();
    return /^y/i.test(answer ?? "");
  }

  #note(line: string): void {
    if (!this.settings.silent) this.#say(line);
  }

  #say(line: string): void {
    this.#messages.write(`${line}\n`);
  }
}

/** A name less its first `count` folders, or all of them. It is empty if it has too few. */
function strip(name: string, count: number | undefined): string {
  return count === undefined ? basename(name) : name.split(/\/+/).slice(count).join("/");
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
