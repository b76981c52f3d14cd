/**
 * The pages that are open, each as a stream of updates.
 *
 * Nothing waits for a page, and nothing is saved up for one. A page that has not taken its last
 * updates misses the next, and gets the whole state when it catches up.
 */
import type { Update } from "./protocol.ts";

const MAX_PAGES = 16;
/** How many bytes may wait for one page. */
const BACKLOG = 256 * 1024;

interface Page {
  stream: ReadableStreamDefaultController<Uint8Array>;
  behind: boolean;
}

const encoder = new TextEncoder();

/** All open pages. */
export class Pages {
  readonly #all = new Set<Page>();

  /** `whole` gives all that a new page needs. `onEmpty` runs when no page is left to take updates. */
  constructor(private readonly whole: () => Update, private readonly onEmpty: () => void) {}

  get count(): number {
    return this.#all.size;
  }

  /** A new page's stream. If there are too many, it takes the place of a stalled or old one. */
  open(): ReadableStream<Uint8Array> {
    const all = [...this.#all];
    if (all.length === MAX_PAGES) {
      this.#close(all.find(({ behind }) => behind) ?? all[0]!, "Too many pages are open.");
    }
    let page: Page;
    return new ReadableStream<Uint8Array>({
      start: (stream) => void this.#all.add(page = { stream, behind: true }),
      pull: (stream) => {
        if (!page.behind) return;
        page.behind = false;
        stream.enqueue(encode({ ...this.whole(), whole: true }));
      },
      cancel: () => {
        this.#all.delete(page);
        if (this.count === 0) this.onEmpty();
      },
    }, { highWaterMark: BACKLOG, size: ({ length }) => length });
  }

  send(update: Update): void {
    const bytes = encode(update);
    for (const page of this.#all) {
      page.behind ||= page.stream.desiredSize! <= 0;
      if (!page.behind) page.stream.enqueue(bytes);
    }
  }

  closeAll(why: string): void {
    for (const page of this.#all) this.#close(page, why);
  }

  #close(page: Page, end: string): void {
    this.#all.delete(page);
    page.behind = false;
    page.stream.enqueue(encode({ end }));
    page.stream.close();
  }
}

function encode(update: Update): Uint8Array {
  return encoder.encode(`data: ${JSON.stringify(update)}\n\n`);
}
