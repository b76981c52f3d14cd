/** Says in a sentence what each step is. All that it says comes from the message or the event. */
import { describeErrno, Errno } from "../kernel/abi/errno.ts";
import { Stop, type TraceEvent } from "../kernel/abi/ipc/trace.ts";
import { Received, Request } from "../kernel/abi/requests.ts";
import { printable } from "../kernel/abi/text.ts";
import { type Kernel, type Process, SECTOR_SIZE } from "../machine/probe/probe.ts";
import { type Boxes, idOf, nameOf } from "./boxes.ts";
import { CHIPS, type Chips, parseAccess, parseInterrupt, PIC } from "./chips.ts";
import type { Step } from "./protocol.ts";

export type Told = Omit<Step, "number">;
type Who = ReturnType<Boxes["at"]>;

const LONGEST_QUOTE = 120;

/** What a request asks its server to do, given the file that it is about. */
const WISHES: Partial<Record<Request, (file: string, request: Received) => string>> = {
  [Request.READ]: (file, { data }) => `read up to ${count(data.length, "byte")} of ${file}`,
  [Request.WRITE]: (file, { data }) => `write ${count(data.length, "byte")} to ${file}`,
  [Request.SEEK]: (file) => `set or tell its position in ${file}`,
  [Request.POLL]: (file) => `say whether ${file} is ready`,
  [Request.CONTROL]: (file) => `get or change a setting of ${file}`,
  [Request.SYNC]: () => "put all changes on the disk",
  [Request.CLOSE]: (file) => `close ${file}`,
  [Request.STOP]: () => "finish its work, for power-off",
  [Request.OPEN_DEVICE]: (file) => `open the device ${file}`,
  [Request.WATCH]: (file) => `report the next signal from ${file}, such as Ctrl+C's`,
  [Request.BLOCK_OPEN]: (_, { a }) => `tell the size of its disk ${a}`,
  [Request.BLOCK_READ]: (_, request) => `read ${sectors(request)}`,
  [Request.BLOCK_WRITE]: (_, request) => `write ${sectors(request)}`,
  [Request.BLOCK_SYNC]: (_, { a }) => `flush the cache of its disk ${a}`,
  [Request.READDIR]: (file) => `list the folder ${file}`,
  [Request.STAT]: (file) => `describe ${file}`,
  [Request.SPACE]: () => "say how full the volume is",
  [Request.EXTENDED_NAMES]: (file) => `list the extended attributes of ${file}`,
  [Request.SET_ATTRIBUTES]: (file) => `change the mode, owner or times of ${file}`,
  [Request.TRUNCATE]: (file, { b }) => `make ${file} ${count(b, "byte")} long`,
  [Request.OPEN]: (file) => `open ${file}`,
  [Request.MKDIR]: (file) => `make the folder ${file}`,
  [Request.RESOLVE]: (file) => `follow the path ${file}`,
  [Request.READLINK]: (file) => `read the link ${file}`,
  [Request.RMDIR]: (file) => `remove the folder ${file}`,
  [Request.UNLINK]: (file) => `remove ${file}`,
  [Request.SYMLINK]: (paths) => `make a symbolic link from ${paths}`,
  [Request.LINK]: (paths) => `link ${paths}`,
  [Request.RENAME]: (paths) => `rename ${paths}`,
  [Request.REPLACE]: (paths) => `move the contents of ${paths}`,
};

const MOVED: Partial<Record<Request, string>> = {
  [Request.READ]: "read",
  [Request.BLOCK_READ]: "read",
  [Request.WRITE]: "written",
  [Request.BLOCK_WRITE]: "written",
};

/** Puts one machine's steps into words. */
export class Narrator {
  constructor(
    private readonly kernel: Kernel,
    private readonly boxes: Boxes,
    private readonly chips: Chips,
  ) {}

  returned({ text: whole }: TraceEvent, process: Process): Told {
    const [id, name, text] = [idOf(process), nameOf(process), quote(whole)];
    const [, call = text, result] = /^(.*) = (.+)$/s.exec(whole) ?? [];
    const sentence = result === undefined
      ? `${name} calls ${call}, and ends.`
      : `${name}'s system call ${quote(call)} returns ${result}, and ${name} runs on.`;
    return { kind: "return", from: id, to: id, text, sentence };
  }

  /**
   * Looks at a server that has stopped. The function that comes back is for after it has been let go:
   * it gives the step, once one of the events is the one that the server was about to make.
   */
  prepare(
    endpoint: number,
    stop: Stop,
    number: number,
  ): (events: TraceEvent[]) => Told | undefined {
    const server = this.boxes.at(endpoint);
    const among = (tell: (event: TraceEvent) => Told | undefined) => (events: TraceEvent[]) =>
      events.map(tell).find(Boolean);
    if (stop === Stop.PORT) return among((event) => this.#accessed(server, event));
    if (stop === Stop.INTERRUPT) return among((event) => interrupted(server, event));
    const { channel } = this.kernel;
    const request = new Received(channel.message(number), channel);
    const sender = this.boxes.at(request.message.sender);
    if (stop === Stop.ANSWER) return among((event) => answered(server, sender, request, event));
    const told = asked(sender, server, request);
    return () => told;
  }

  #accessed({ id, name }: Who, { track, text }: TraceEvent): Told | undefined {
    const access = parseAccess(text);
    if (!access) return undefined;
    const { writing, register, port, value } = access;
    const bits = this.chips.bitsOf(access).join(", ");
    const what = bits ? `${value} (${bits})` : value;
    const where = `the ${CHIPS[track]?.title ?? "chip"}'s ${register} register, at port ${port}`;
    return writing
      ? { kind: "port", from: id, to: track, text, sentence: `${name} writes ${what} to ${where}.` }
      : {
        kind: "port",
        from: track,
        to: id,
        text,
        sentence: `${name} reads ${what} from ${where}.`,
      };
  }
}

function asked(sender: Who, server: Who, request: Received): Told {
  const file = quote((request.text || request.opening?.path || "a file").replace("\0", " to "));
  const wish = WISHES[request.type as Request]?.(file, request) ?? `do request ${request.type}`;
  const sentence = `${sender.name} asks ${server.name} to ${wish}.`;
  return { kind: "request", from: sender.id, to: server.id, text: quote(`${request}`), sentence };
}

function answered(
  server: Who,
  sender: Who,
  { type }: Received,
  event: TraceEvent,
): Told | undefined {
  if (event.track !== server.id) return undefined;
  // A long path leaves no room for the result in an event.
  const result = Number(/ = (-?\d+)( E\w+)?$/.exec(event.text)?.[1]);
  const moved = result >= 0 && MOVED[type as Request];
  const outcome = result < 0 && (-result) in Errno
    ? `it has failed (${describeErrno(result)})`
    : moved
    ? `${count(result, "byte")} ${moved}`
    : "it is done";
  const sentence = `${server.name} answers ${sender.name}'s ${Request[type]}: ${outcome}.`;
  return { kind: "answer", from: server.id, to: sender.id, text: quote(event.text), sentence };
}

function interrupted({ id, name }: Who, event: TraceEvent): Told | undefined {
  const interrupt = parseInterrupt(event);
  if (!interrupt) return undefined;
  const source = interrupt.chip === PIC ? "A device" : `The ${CHIPS[interrupt.chip]!.title}`;
  const sentence = `${source} has raised interrupt ${interrupt.irq}, and ${name} takes it.`;
  return { kind: "interrupt", from: PIC, to: id, text: event.text, sentence };
}

function sectors({ a, b, data }: Received): string {
  const many = count(data.length / SECTOR_SIZE, "sector");
  return `${many} of its disk ${a}, starting at sector ${b / SECTOR_SIZE}`;
}

function count(number: number, thing: string): string {
  return `${number} ${thing}${number === 1 ? "" : "s"}`;
}

function quote(text: string): string {
  return printable(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}
