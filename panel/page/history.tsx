/** Below the screen: the kernel's log, or during a pause the steps so far. */
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { usePart } from "./store.ts";
import { Tabs } from "./tabs.tsx";

const NAMES = ["Kernel's log", "Steps"];

export function History() {
  const [log, steps] = [usePart("log"), usePart("steps")];
  const paused = usePart("mode") !== "run";
  const [chosen, setChosen] = useState(0);
  const list = useRef<HTMLDivElement>(null);
  useEffect(() => setChosen(Number(paused)), [paused]);
  useLayoutEffect(() => list.current!.scrollTo(0, list.current!.scrollHeight), [
    chosen === 0 ? log : steps,
  ]);
  return (
    <section class="card history" aria-label="History">
      <Tabs label="History" names={NAMES} chosen={chosen} panel="history" onChoose={setChosen} />
      <div id="history" ref={list} role="tabpanel" aria-label={NAMES[chosen]} tabIndex={0}>
        {chosen === 0 ? <pre>{log.join("\n")}</pre> : (
          <ol start={steps[0]?.number}>
            {steps.map(({ number, kind, sentence }) => <li key={number} class={kind}>{sentence}
            </li>)}
          </ol>
        )}
      </div>
    </section>
  );
}
