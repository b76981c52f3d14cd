/**
 * The guided tours. Each types at the real keyboard and takes real steps, and stops to talk when the
 * machine does what it is waiting for. If the machine does something else, the tour says so and ends.
 */
import type { Step } from "../protocol.ts";
import { BACKSPACE } from "./keys.ts";
import { ask, complain, Refusal, rest, type } from "./link.ts";
import { get } from "./store.ts";

/** A tour yields its words at each stop. */
export interface Tour {
  title: string;
  stops(guide: Guide): AsyncGenerator<string, void>;
}

const MOST_STEPS = 5000;
/** Each step that finds nothing to do has waited for a moment. */
const MOST_IDLE_STEPS = 30;
const LOOKS = 500;
const LOOK_MS = 20;
const ASTRAY = "The tour has ended, because the machine did not do what it expected.";

/** A tour's hands on the machine. */
export class Guide {
  ended = false;
  /** What to type at the end, to leave the prompt as it was found. */
  undo = "";

  /** Runs the machine, and makes sure that what is typed next is a command. */
  async begin(): Promise<void> {
    await ask("run");
    if (!beforeCursor().endsWith("$ ")) {
      throw new Refusal("A tour needs a shell's prompt on the screen, with nothing typed at it.");
    }
  }

  /** Types at full speed, and waits until it shows. */
  async typeAhead(text: string): Promise<void> {
    this.undo = BACKSPACE.repeat(text.length);
    await type(text);
    for (let look = 0; !beforeCursor().endsWith(text); look++) {
      if (look === LOOKS || this.ended) throw new Refusal(ASTRAY);
      await rest(LOOK_MS);
    }
  }

  /** Steps until one is of that kind, has that text, and is between those boxes. */
  async stepTo(kind: Step["kind"], text: RegExp, ends: Partial<Step> = {}): Promise<Step> {
    for (let steps = 0, idle = 0; steps < MOST_STEPS && idle < MOST_IDLE_STEPS; steps++) {
      if (this.ended) break;
      const step = await ask("step");
      idle = step ? 0 : idle + 1;
      if (step?.kind !== kind || !text.test(step.text)) continue;
      if (step.from === (ends.from ?? step.from) && step.to === (ends.to ?? step.to)) return step;
    }
    throw new Refusal(ASTRAY);
  }

  finish(): void {
    ask("run").then(() => type(this.undo), complain);
  }
}

/** The screen's text up to the cursor. */
function beforeCursor(): string {
  const { rows, cursor } = get("screen");
  if (!cursor) return "";
  const lines = rows.map((runs) => runs.map(([text]) => text).join(""));
  return lines.slice(0, cursor.row).join("") + lines[cursor.row]!.slice(0, cursor.column);
}

async function* keyPress(guide: Guide): AsyncGenerator<string, void> {
  await guide.begin();
  await ask("pause");
  yield "The shell is blocked, waiting for the console's driver, con: see its arrow on the map. " +
    "We have paused the machine, and will now press the X key.";
  guide.undo = BACKSPACE;
  await type("x");
  await guide.stepTo("interrupt", /^IRQ 1$/);
  yield "The keyboard's controller has a byte. The interrupt wakes con, which is an ordinary " +
    "server outside the kernel.";
  await guide.stepTo("port", /^in +DATA/, { from: "I8042" });
  yield "That is a scancode. It tells which key went down, and not which letter that is: " +
    "con looks it up in its key map.";
  const { to: shell } = await guide.stepTo("answer", /^READ/, { from: "con" });
  yield "Now con has a letter, so it can answer the read that the shell has been waiting in.";
  await guide.stepTo("request", /^WRITE/, { from: shell, to: "con" });
  yield "Nothing is on the screen yet. The shell edits its own line, so it is the one that " +
    "echoes the letter.";
  await guide.stepTo("answer", /^WRITE/, { from: "con" });
  await guide.stepTo("port", /^out/, { to: "VgaText" });
  yield "con copies the text into the adapter's memory, and moves the cursor through its ports.";
  await ask("run");
  yield "And there is the x. The machine runs freely again, and does all that for every key.";
}

async function* diskRead(guide: Guide): AsyncGenerator<string, void> {
  await guide.begin();
  const path = await ask("unreadFile");
  if (!path) {
    throw new Refusal("Every file has been read already, so no read would reach the disk.");
  }
  await guide.typeAhead(`wc ${path}`);
  await ask("pause");
  yield `Nothing has read ${path} since the machine started, so it is in no cache. ` +
    "We will press Enter, and step on until wc opens it.";
  guide.undo = "";
  await type("\r");
  const opens = new RegExp(`^OPEN "${RegExp.escape(path.slice("/disk".length))}"`);
  const { from: program, to: files } = await guide.stepTo("request", opens);
  yield "The kernel knows nothing of file systems. The path goes to the server of its volume.";
  await guide.stepTo("request", /^READ/, { from: program, to: files });
  yield "The read is a message, straight from the program to that server. wc is blocked until " +
    "it is answered.";
  const { to: driver } = await guide.stepTo("request", /^BLOCK_READ/, { from: files });
  yield "The file server has worked out which sectors hold the file. Only the driver may touch " +
    "the controller, so now two are blocked.";
  await guide.stepTo("port", /^out (COMMAND|FIFO|DATA) /, { from: driver });
  yield "The driver tells the controller what to do through its registers. The Chips tab " +
    "shows them.";
  await guide.stepTo("interrupt", /^IRQ/, { to: driver });
  yield "The driver slept while the drive worked, and the controller's interrupt wakes it.";
  await guide.stepTo("answer", /^BLOCK_READ/, { from: driver });
  yield "The sectors are in memory. The Disk tab shows where they came from.";
  await guide.stepTo("answer", /^READ/, { to: program });
  yield "The file server passes the bytes on, and may keep them in its cache for the next reader.";
  await guide.stepTo("return", /^read/, { from: program });
  yield "To the program, all that was one call. The Timeline tab has it, with the tree of all " +
    "that it caused.";
}

export const TOURS: Tour[] = [
  { title: "a key press", stops: keyPress },
  { title: "a disk read", stops: diskRead },
];
