/** The line under the controls: what the last step was, and what a tour has to say about it. */
import { useEffect, useRef, useState } from "preact/hooks";
import { complain, Refusal } from "./link.ts";
import { set, usePart } from "./store.ts";
import { Guide, type Tour } from "./tours.ts";

/** The tour that is under way has a title. It has no words while it is moving the machine on. */
interface Touring {
  title: string | undefined;
  words: string | undefined;
  start(tour: Tour): void;
  next(): void;
  end(): void;
}

export function useTour(): Touring {
  const [title, setTitle] = useState<string>();
  const [words, setWords] = useState<string>();
  const under = useRef<{ guide: Guide; stops: ReturnType<Tour["stops"]> } | undefined>(undefined);

  async function next(): Promise<void> {
    const { guide, stops } = under.current!;
    setWords(undefined);
    try {
      const { done, value } = await stops.next();
      if (!done && !guide.ended) return setWords(value);
    } catch (error) {
      if (!guide.ended || !(error instanceof Refusal)) complain(error);
    }
    if (!guide.ended) await end();
  }
  async function end(): Promise<void> {
    const { guide, stops } = under.current!;
    guide.ended = true;
    await stops.return();
    setTitle(undefined);
    guide.finish();
  }
  function start({ title, stops }: Tour): void {
    const guide = new Guide();
    under.current = { guide, stops: stops(guide) };
    set({ complaint: undefined });
    setTitle(title);
    next();
  }
  return { title, words, start, next, end };
}

const HINTS = {
  run: "Type a command, and watch it cross the map. Pause, to follow it one step at a time.",
  pause: "The machine is paused. Type a key or press Step.",
  slow: "The machine is in slow motion. Type something.",
};

export function Narration({ tour }: { tour: Touring }) {
  const [mode, step, idle] = [usePart("mode"), usePart("step"), usePart("idle")];
  const [absent, complaint] = [usePart("absent"), usePart("complaint")];
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => button.current?.focus(), [tour.title]);
  const isIdle = idle && !tour.title;
  return (
    <section class={`narration ${step && !isIdle ? step.kind : ""}`} aria-label="Narration">
      <div role="status">
        <p class="sentence">
          {absent ?? (isIdle
            ? "Everything is waiting, so there is no step to take. Type something."
            : step?.sentence ?? (tour.title ? `A tour of ${tour.title}` : HINTS[mode]))}
        </p>
        {tour.title && <p class="words">{tour.words ?? "…"}</p>}
        {complaint && !absent && <p class="complaint">{complaint}</p>}
      </div>
      {tour.title && (
        <div class="row">
          <button
            ref={button}
            type="button"
            class="primary"
            aria-disabled={!tour.words}
            onClick={() => tour.words && tour.next()}
          >
            Next
          </button>
          <button type="button" onClick={tour.end}>End tour</button>
        </div>
      )}
    </section>
  );
}
