/** What `sed` reads and writes: its input, its output, and the files and commands of its script. */
import { check, Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { openWriter, stat, statIfExists } from "../../lib/files/files.ts";
import { startCommand } from "../../lib/processes/processes.ts";
import { FileError } from "../../lib/program/errors.ts";
import { attempt } from "../../lib/program/program.ts";
import { byteText, fromByteText, Lines, writeByteText } from "../../lib/streams/byte_text.ts";
import { openReader, Reader, stdin } from "../../lib/streams/reader.ts";
import { stderr, stdout, type Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import type { Command } from "./command.ts";

/** The lines of some files, as one stream. A file that cannot be read is reported and passed over. */
export class Source {
  /** The number of the line that was given last, its file, and whether a newline ended it. */
  number = 0;
  path = "-";
  ended = true;
  failed = false;
  #lines: Lines | undefined;
  #nextPath = "-";

  /** It takes the paths away as it comes to them. */
  constructor(readonly paths: string[], readonly newline: string) {}

  /** Asked early only for `$`, so the lines of a pipe are not held up. */
  get more(): boolean {
    while (!this.#lines?.more) {
      this.close();
      const path = this.paths.shift();
      if (path === undefined) return false;
      this.#nextPath = path;
      if (!attempt(() => this.#open(path))) this.failed = true;
    }
    return true;
  }

  /** Only after `more` has said yes. */
  next(): string {
    const line = this.#lines!.next()!;
    this.number++;
    this.path = this.#nextPath;
    this.ended = this.#lines!.ended;
    return line;
  }

  /** What is left of standard input stays for its next reader. */
  close(): void {
    if (this.#lines?.input === stdin) this.#lines.giveBack();
    else this.#lines?.input.close();
    this.#lines = undefined;
  }

  #open(path: string): void {
    if (path !== "-" && stat(path).kind === FileKind.DIRECTORY) {
      throw new FileError(Errno.EISDIR, path);
    }
    this.#lines = new Lines(path === "-" ? stdin : openReader(path), this.newline);
  }
}

/** Where lines go. A last line that had no newline gets none, unless more is written after it. */
export class Sink {
  #owesNewline = false;

  constructor(readonly output: Writer, readonly newline: string) {}

  line(text: string, ended = true): void {
    this.text(ended ? text + this.newline : text);
    this.#owesNewline = !ended;
  }

  text(text: string): void {
    writeByteText(this.output, this.#owesNewline ? this.newline + text : text);
    this.#owesNewline = false;
  }
}

/** The files that a script names, by those names. */
export class Files {
  readonly #sinks = new Map<string, Sink>();
  readonly #sources = new Map<string, Lines | undefined>();

  /** Every file that is written to is emptied at the start. */
  constructor(commands: Command[], readonly screen: Sink) {
    this.#sinks.set("/dev/stdout", screen).set("/dev/stderr", new Sink(stderr, screen.newline));
    for (const { letter, text } of commands) {
      if (!"swW".includes(letter) || text === "" || this.#sinks.has(text)) continue;
      this.#sinks.set(text, new Sink(openWriter(fromByteText(text)), screen.newline));
    }
  }

  sink(name: string): Sink {
    return this.#sinks.get(name)!;
  }

  /** Copies a whole file. One that is missing counts as empty. */
  copy(name: string, to: Sink): void {
    to.text("");
    const input = openIfThere(name);
    for (const chunk of input?.chunks() ?? []) to.output.write(chunk);
    if (input !== stdin) input?.close();
  }

  /** A file's next line with its newline, if it has one. */
  nextLine(name: string): string | undefined {
    if (!this.#sources.has(name)) {
      const input = openIfThere(name);
      this.#sources.set(name, input && new Lines(input, this.screen.newline));
    }
    const lines = this.#sources.get(name);
    const line = lines?.next();
    return line !== undefined && lines!.ended ? line + lines!.newline : line;
  }

  close(): void {
    for (const { output } of this.#sinks.values()) {
      if (output !== stdout && output !== stderr) output.close();
    }
  }
}

/** What a command line prints. */
export function outputOf(line: string): string {
  const ends: [number, number] = [-1, -1];
  check(sys.pipe(ends));
  const descriptors = [stdin.fd, ends[1], stderr.fd];
  const pid = startCommand(["/disk/bin/sh.pso", "-c", fromByteText(line)], { descriptors });
  sys.close(ends[1]);
  const input = new Reader(ends[0]);
  const text = byteText(input.readAll());
  input.close();
  check(sys.wait(pid));
  return text;
}

function openIfThere(name: string): Reader | undefined {
  if (name === "/dev/stdin") return stdin;
  const path = fromByteText(name);
  return statIfExists(path) && openReader(path);
}
