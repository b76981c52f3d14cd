/** The map: the machine as boxes, with who is blocked on whom and what moves between them. */
import { useState } from "preact/hooks";
import type { Flow, Step } from "../../protocol.ts";
import { kill } from "../faults.tsx";
import { many } from "../format.ts";
import { useFresh } from "../hooks.ts";
import { usePart } from "../store.ts";
import { describe, MapBox } from "./box.tsx";
import { curve, HEIGHT, place, ROWS, WIDTH } from "./layout.ts";

/** A message takes microseconds. Its flow is shown for this long. */
const FLOW_MS = 1200;
const BAND = { above: 56, height: 98 };
const KEY = { blocked: "blocked on", message: "messages", port: "ports", interrupt: "interrupts" };
const STEP_FLOWS: Record<Step["kind"], Flow["kind"]> = {
  request: "message",
  answer: "message",
  return: "message",
  port: "port",
  interrupt: "interrupt",
};

export function MachineMap({ onChip }: { onChip(id: string): void }) {
  const [boxes, step, mode] = [usePart("boxes"), usePart("step"), usePart("mode")];
  const fresh = useFresh(usePart("flows"), FLOW_MS);
  const flows = mode === "run" ? sum(fresh) : [];
  const [chosenId, choose] = useState("");
  const chosen = boxes.find(({ id }) => id === chosenId);
  const ends = (step ? [step] : flows).flatMap(({ from, to }) => [from, to]);
  const placed = place(boxes, [chosenId, ...ends]);
  const unshown = boxes.filter(({ id, state }) => !placed.has(id) && state !== "ended").length;
  const path = (from: string, to: string | undefined): string => {
    const [a, b] = [placed.get(from), placed.get(to ?? "")];
    return a && b && a !== b ? curve(a, b) : "";
  };

  return (
    <div class="map">
      <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="group" aria-label="Map of the machine">
        {Object.keys(KEY).map((kind) => (
          <marker key={kind} id={`${kind}-head`} class={kind} {...ARROWHEAD}>
            <path d="M0 0L10 5L0 10z" />
          </marker>
        ))}
        {ROWS.map(({ title, y }) => (
          <rect key={title} class="band" y={y - BAND.above} width={WIDTH} height={BAND.height} />
        ))}
        {boxes.map(({ id, driver }) => <path key={id} class="wire" d={path(id, driver)} />)}
        {flows.map(({ from, to, kind }) => (
          <path key={from + to + kind} class={`track ${kind}`} d={path(from, to)} />
        ))}
        {boxes.flatMap(({ id, waitsFor }) =>
          waitsFor.map((it, n) => (
            <path
              key={id + n}
              class="blocked"
              d={path(id, it.id)}
              marker-end="url(#blocked-head)"
            />
          ))
        )}
        {flows.map(({ from, to, kind, count }) => (
          <path
            key={from + to + kind}
            class={`flow ${kind}`}
            data-flow={`${from} ${to}`}
            d={path(from, to)}
            stroke-width={Math.min(6 + Math.log10(count) * 1.5, 11)}
          />
        ))}
        {step && (
          <path
            key={step.number}
            class={`step ${STEP_FLOWS[step.kind]}`}
            d={path(step.from, step.to)}
            pathLength={1}
            marker-end={`url(#${STEP_FLOWS[step.kind]}-head)`}
          />
        )}
        {ROWS.map(({ title, y }) => <text key={title} class="title" x="10" y={y - 38}>{title}
        </text>)}
        {[...placed.values()].map((box) => (
          <MapBox
            key={box.id}
            box={box}
            label={describe(box, boxes)}
            lit={ends.includes(box.id)}
            chosen={box === placed.get(chosenId)}
            onChoose={() =>
              box.kind === "chip" ? onChip(box.id) : choose(box.id === chosenId ? "" : box.id)}
          />
        ))}
      </svg>
      <div class="row key">
        {chosen
          ? <p>{describe(chosen, boxes)}</p>
          : Object.entries(KEY).map(([kind, words]) => <span key={kind} class={kind}>{words}
          </span>)}
        {(chosen?.kind === "driver" || chosen?.kind === "files") && (
          <button
            type="button"
            onClick={() => kill(chosen)}
          >
            Kill {chosen.name}
          </button>
        )}
        {unshown > 0 && <p class="note">{many(unshown, "older or idle one")} left out</p>}
      </div>
    </div>
  );
}

const ARROWHEAD = {
  viewBox: "0 0 10 10",
  refX: 8,
  refY: 5,
  markerWidth: 3.6,
  markerHeight: 3.6,
  orient: "auto",
};

function sum(flows: Flow[]): Flow[] {
  const alike = Map.groupBy(flows, ({ from, to, kind }) => `${from} ${to} ${kind}`);
  return Array.from(alike.values(), (all) => ({
    ...all[0]!,
    count: all.reduce((count, flow) => count + flow.count, 0),
  }));
}
