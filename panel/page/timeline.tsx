/** The newest calls and interrupts, and the tree of all that one of them caused. */
import { useState } from "preact/hooks";
import type { Moment, Tree } from "../protocol.ts";
import { many, time } from "./format.ts";
import { useAnswer } from "./hooks.ts";
import { ask } from "./link.ts";
import { usePart } from "./store.ts";

const MOST_SHOWN = 80;
const MOVES: Record<string, "previousElementSibling" | "nextElementSibling"> = {
  ArrowUp: "previousElementSibling",
  ArrowDown: "nextElementSibling",
};

export function Timeline() {
  const live = usePart("moments");
  const [onlyDisk, setOnlyDisk] = useState(false);
  const [search, setSearch] = useState("");
  /** While one is chosen the list stands still, so that it does not run away. */
  const [held, setHeld] = useState<{ chosen: Moment; moments: Moment[] }>();
  const moments = held?.moments ?? live;
  const shown = moments
    .filter((it) => (it.reachedDisk || !onlyDisk) && `${it.who} ${it.text}`.includes(search))
    .slice(-MOST_SHOWN).reverse();
  const entrance = shown.find((it) => it === held?.chosen) ?? shown[0];

  function onKeyDown(event: KeyboardEvent): void {
    const move = MOVES[event.key];
    if (!move) return;
    event.preventDefault();
    ((event.target as Element)[move] as HTMLElement | null)?.focus();
  }
  return (
    <div class="timeline">
      <div class="row">
        <input
          type="search"
          aria-label="Search the calls"
          placeholder="Search the calls"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
        <label>
          <input type="checkbox" onChange={(event) => setOnlyDisk(event.currentTarget.checked)} />
          Reached a disk
        </label>
        {held && <button type="button" onClick={() => setHeld(undefined)}>Follow again</button>}
      </div>
      <Losses />
      <section class="scrolls moments" aria-label="Calls, newest first" onKeyDown={onKeyDown}>
        {shown.length === 0 && <p class="note">There is no such call yet.</p>}
        {shown.map((moment) => (
          <button
            key={moment.number}
            type="button"
            aria-pressed={moment === held?.chosen}
            tabIndex={moment === entrance ? 0 : -1}
            onClick={() => setHeld({ chosen: moment, moments })}
          >
            <span class="note">{(moment.start / 1000).toFixed(3)}</span>
            <b>{moment.who}</b>
            <code>{moment.text}</code>
            <span class={moment.reachedDisk ? "tag" : "note"}>
              {moment.reachedDisk && "disk "}
              {moment.caused > 0 && `+${moment.caused}`}
            </span>
            <span class="note">{moment.duration > 0 && time(moment.duration)}</span>
          </button>
        ))}
      </section>
      {held && <Effects key={held.chosen.number} moment={held.chosen} />}
    </div>
  );
}

function Losses() {
  const { events, ms } = usePart("dropped");
  if (events === 0 && ms === 0) return null;
  return (
    <p class="note losses">
      Some events were dropped, to keep the machine fast:
      {ms > 0 && ` for ${time(ms)} in all it was too busy to trace.`}
      {events > 0 && ` ${many(events, "event")} came too fast to keep.`}
    </p>
  );
}

function Effects({ moment }: { moment: Moment }) {
  const { answer, failure } = useAnswer(
    async () => await ask("tree", moment.number) ?? "That call is no longer kept.",
    [],
  );
  return (
    <section class="scrolls tree" aria-label="All that it caused" tabIndex={0}>
      <h2>All that it caused</h2>
      {typeof answer === "object"
        ? (
          <ul>
            <Branch tree={answer} start={answer.start} length={endOf(answer) - answer.start} />
          </ul>
        )
        : <p class="note">{answer ?? failure}</p>}
    </section>
  );
}

function endOf({ start, duration, effects }: Tree): number {
  return Math.max(start + duration, ...effects.map(endOf));
}

/** The bar shows when it happened, within the `length` milliseconds from `start`. */
function Branch({ tree, start, length }: { tree: Tree; start: number; length: number }) {
  const share = (ms: number): string => `${length && 100 * ms / length}%`;
  const kind = tree.duration > 0 ? "request" : tree.who === "pic" ? "interrupt" : "port";
  return (
    <li>
      <div class={`event ${kind}`}>
        <span>
          <b>{tree.who}</b> <code>{tree.text}</code>
        </span>
        <span class="bar" title={time(tree.duration)}>
          <i style={{ left: share(tree.start - start), width: share(tree.duration) }} />
        </span>
      </div>
      {tree.effects.length > 0 && (
        <ul>
          {tree.effects.map((it, n) => <Branch key={n} tree={it} start={start} length={length} />)}
          {tree.omitted > 0 && <li class="note">and {many(tree.omitted, "more event")}</li>}
        </ul>
      )}
    </li>
  );
}
