/** What the page knows of the machine. A component is drawn again only for the parts that it uses. */
import { useLayoutEffect, useReducer } from "preact/hooks";
import type { Flow, Light, Moment, State, Step, Update } from "../protocol.ts";

/** Something that shows for a while after `at`, which is on the page's clock. */
export type Timed<T> = T & { at: number };

export interface Parts extends State {
  flows: Timed<Flow>[];
  lights: Timed<Light>[];
  steps: Step[];
  moments: Moment[];
  /** The last step, while the machine has not run freely since. */
  step: Step | undefined;
  /** Why there is no machine to show, if there is none. */
  absent: string | undefined;
  /** Why the last order failed. */
  complaint: string | undefined;
}

const KEPT = { flows: 400, lights: 400, steps: 100, moments: 1000 };

const parts: Parts = {
  screen: { rows: [], cursor: undefined, console: undefined },
  boxes: [],
  mode: "run",
  idle: false,
  volumes: [],
  spoiled: [],
  log: [],
  dropped: { events: 0, ms: 0 },
  flows: [],
  lights: [],
  steps: [],
  moments: [],
  step: undefined,
  absent: "The machine is starting…",
  complaint: undefined,
};
const listeners = new Set<{ name: keyof Parts; redraw(): void }>();

export function get<Name extends keyof Parts>(name: Name): Parts[Name] {
  return parts[name];
}

export function set(changes: Partial<Parts>): void {
  Object.assign(parts, changes);
  for (const { name, redraw } of listeners) if (name in changes) redraw();
}

export function usePart<Name extends keyof Parts>(name: Name): Parts[Name] {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  useLayoutEffect(() => {
    const listener = { name, redraw };
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }, [name]);
  return parts[name];
}

export function apply({ whole, end, flows, lights, steps, moments, ...state }: Update): void {
  const at = performance.now();
  const timed = <T>(list: T[]): Timed<T>[] => list.map((item) => ({ ...item, at }));
  if (whole) set({ steps: [], moments: [], absent: undefined });
  if (end) set({ absent: end });
  if (flows) set({ flows: [...parts.flows, ...timed(flows)].slice(-KEPT.flows) });
  if (lights) set({ lights: [...parts.lights, ...timed(lights)].slice(-KEPT.lights) });
  if (moments) set({ moments: [...parts.moments, ...moments].slice(-KEPT.moments) });
  if (steps) set({ steps: [...parts.steps, ...steps].slice(-KEPT.steps) });
  if (steps && !whole) set({ step: steps.at(-1) });
  set(state);
  if (parts.mode === "run" && parts.step) set({ step: undefined });
}
