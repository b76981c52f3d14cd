/** One box of the map, and what is said of it once it is chosen. */
import { useEffect, useRef, useState } from "preact/hooks";
import type { Box } from "../../protocol.ts";
import { many } from "../format.ts";
import { BOX_HEIGHT, type Placed, ROWS } from "./layout.ts";

/** A driver is back within a frame or two, so its death is shown for longer than it lasts. */
const MOURNING_MS = 2000;
/** About how wide a character is in each line of a box. */
const NAME_PITCH = 10;
const NOTE_PITCH = 7.2;

const STATES: Record<Box["state"], string> = {
  running: "running",
  waiting: "idle",
  held: "paused",
  dormant: "not started",
  restarting: "dead",
  abandoned: "given up on",
  ended: "ended",
};

/** A box in a sentence or two. */
export function describe(box: Box, all: Box[]): string {
  const { id, kind, name, about, state, waitsFor, count, restarts } = box;
  if (kind === "chip") return `${name}: the ${about} chip.`;
  if (kind === "kernel") {
    return "The kernel keeps the processes and the names, and restarts servers.";
  }
  const waits = waitsFor.map((it) => `${all.find(({ id }) => id === it.id)?.name} (${it.what})`);
  return [
    kind === "process" ? `Process ${id.slice(1)}, ${about}` : `${name}, ${about}`,
    waits.length > 0 ? `Blocked on ${waits.join(" and ")}` : `It is ${STATES[state]}`,
    count !== undefined && many(count, kind === "process" ? "call" : "request"),
    restarts && many(restarts, "restart"),
  ].filter(Boolean).join(". ") + ".";
}

function noteOf({ kind, about, state, waitsFor, restarts }: Box): string {
  if (kind === "chip") return about;
  if (kind === "kernel") return "";
  if (state !== "waiting") return STATES[state];
  const what = waitsFor[0]?.what.toLowerCase().replace("block_", "");
  if (what) return `in ${what}`;
  if (kind === "process") return "asleep";
  return restarts ? many(restarts, "restart") : kind === "files" ? about : STATES[state];
}

interface Props {
  box: Placed;
  label: string;
  /** Whether it is busy, or has a part in the last step. */
  lit: boolean;
  chosen: boolean;
  onChoose(): void;
}

export function MapBox({ box, label, lit, chosen, onChoose }: Props) {
  const { id, kind, name, state, restarts, x, row, width } = box;
  const known = useRef(restarts);
  const [reborn, setReborn] = useState(false);
  useEffect(() => {
    if (known.current === restarts) return;
    setReborn(true);
    const timer = setTimeout(() => setReborn(false), MOURNING_MS);
    return () => clearTimeout(timer);
  }, [restarts]);
  const fit = (text: string, pitch: number): string =>
    text.length * pitch <= width ? text : `${text.slice(0, width / pitch - 1)}…`;
  const note = reborn && state !== "restarting" ? "died, back" : noteOf(box);
  return (
    <g
      class={`box ${kind} ${state} ${lit ? "lit" : ""} ${reborn ? "reborn" : ""}`}
      data-box={id}
      transform={`translate(${x} ${ROWS[row]!.y})`}
      role="button"
      tabindex={0}
      aria-description={label}
      aria-pressed={chosen}
      onClick={onChoose}
      onKeyDown={({ key }) => (key === "Enter" || key === " ") && onChoose()}
    >
      <rect x={-width / 2} y={-BOX_HEIGHT / 2} width={width} height={BOX_HEIGHT} />
      <text class="name" y={note ? -3 : 6}>{fit(name, NAME_PITCH)}</text>
      <text class="note" y="17">{fit(note, NOTE_PITCH)}</text>
    </g>
  );
}
