/** Hooks for what the page must ask for, and for what fades with time. */
import { useEffect, useReducer, useRef, useState } from "preact/hooks";
import { Refusal } from "./link.ts";
import { type Timed, usePart } from "./store.ts";

/**
 * The answer to a question, which is asked again when one of `inputs` changes. One is out at a time,
 * and the old answer stays until the new one has come.
 */
export function useAnswer<T>(
  question: () => Promise<T> | undefined,
  inputs: unknown[],
): { answer?: T | undefined; failure?: string } {
  const [result, setResult] = useState({});
  const line = useRef(Promise.resolve());
  useEffect(() => {
    let wanted = true;
    line.current = line.current.then(async () => {
      try {
        if (wanted) setResult({ answer: await question() });
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        setResult({ failure: error.message });
      }
    });
    return () => void (wanted = false);
  }, inputs);
  return result;
}

/** A count that goes up every so often, while there is a machine. */
export function useBeat(ms: number): number {
  const [beats, beat] = useReducer<number, void>((count) => count + 1, 0);
  const absent = usePart("absent");
  useEffect(() => {
    const timer = absent ? undefined : setInterval(() => beat(), ms);
    return () => clearInterval(timer);
  }, [ms, absent]);
  return beats;
}

/** The items that are younger than `ms`. The component is drawn again when the oldest no longer is. */
export function useFresh<T>(items: Timed<T>[], ms: number): Timed<T>[] {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  const now = performance.now();
  const fresh = items.filter(({ at }) => now - at < ms);
  useEffect(() => {
    const timer = fresh[0] && setTimeout(() => redraw(), fresh[0].at + ms - now);
    return () => clearTimeout(timer);
  });
  return fresh;
}
