/** The buttons that set the machine's pace, and the one that changes the page's colours. */
import { useEffect, useState } from "preact/hooks";
import { order } from "./link.ts";
import { usePart } from "./store.ts";

const SPEEDS = [1, 3, 10, 30];

export function PaceControls({ disabled }: { disabled: boolean }) {
  const mode = usePart("mode");
  const [speed, setSpeed] = useState(SPEEDS[1]!);
  function changeSpeed(stepsPerSecond: number): void {
    setSpeed(stepsPerSecond);
    if (mode === "slow") order("slow", stepsPerSecond);
  }
  return (
    <fieldset class="row pace" disabled={disabled} aria-label="Pace">
      <div class="segments">
        <button type="button" aria-pressed={mode === "run"} onClick={() => order("run")}>
          Run
        </button>
        <button type="button" aria-pressed={mode === "slow"} onClick={() => order("slow", speed)}>
          Slow motion
        </button>
        <button type="button" aria-pressed={mode === "pause"} onClick={() => order("pause")}>
          Pause
        </button>
      </div>
      <button type="button" onClick={() => order("step")}>Step</button>
      {mode === "slow" && (
        <select
          aria-label="Speed of slow motion"
          value={speed}
          onChange={(event) => changeSpeed(Number(event.currentTarget.value))}
        >
          {SPEEDS.map((it) => <option key={it} value={it}>{it} a second</option>)}
        </select>
      )}
    </fieldset>
  );
}

/** The page follows the system's choice until this is pressed. */
export function ThemeSwitch() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const [dark, setDark] = useState(system.matches);
  useEffect(() => void (system.onchange = ({ matches }) => choose(matches)), []);
  function choose(dark: boolean): void {
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    setDark(dark);
  }
  return <button type="button" onClick={() => choose(!dark)}>{dark ? "Light" : "Dark"}</button>;
}
