/** The page's frame: controls above, the screen on the left, and one view of the inside on the right. */
import { useState } from "preact/hooks";
import { Chips } from "./chips.tsx";
import { Confirmation } from "./confirm.tsx";
import { PaceControls, ThemeSwitch } from "./controls.tsx";
import { Disk } from "./disk/disk.tsx";
import { Faults } from "./faults.tsx";
import { History } from "./history.tsx";
import { MachineMap } from "./map/map.tsx";
import { Narration, useTour } from "./narration.tsx";
import { Console } from "./screen.tsx";
import { usePart } from "./store.ts";
import { Tabs } from "./tabs.tsx";
import { Timeline } from "./timeline.tsx";
import { TOURS } from "./tours.ts";

const VIEWS = ["Map", "Chips", "Disk", "Timeline"];

export function App() {
  const [view, setView] = useState("Map");
  const [chip, setChip] = useState("AtaChannel");
  const [wide, setWide] = useState(false);
  const absent = usePart("absent") !== undefined;
  const tour = useTour();
  return (
    <>
      <header>
        <h1>
          <img src="icon.svg" alt="" />Hornero <span>front panel</span>
        </h1>
        <PaceControls disabled={absent || tour.title !== undefined} />
        <fieldset class="row" disabled={absent || tour.title !== undefined} aria-label="Tours">
          {TOURS.map((it) => (
            <button key={it.title} type="button" onClick={() => (setView("Map"), tour.start(it))}>
              Tour: {it.title}
            </button>
          ))}
        </fieldset>
        <ThemeSwitch />
      </header>
      <Narration tour={tour} />
      <main class={`${wide ? "wide" : ""} ${absent ? "absent" : ""}`}>
        <div class="outside">
          <Console wide={wide} onWiden={setWide} />
          <Faults disabled={absent} />
          <History />
        </div>
        <section class="card inside" aria-label="Inside the machine">
          <Tabs
            label="Views"
            names={VIEWS}
            chosen={VIEWS.indexOf(view)}
            panel="view"
            onChoose={(index) => setView(VIEWS[index]!)}
          />
          <div id="view" role="tabpanel" aria-label={view}>
            {view === "Map" && <MachineMap onChip={(id) => (setChip(id), setView("Chips"))} />}
            {view === "Chips" && <Chips key={chip} first={chip} />}
            <Disk shown={view === "Disk"} />
            {view === "Timeline" && <Timeline />}
          </div>
        </section>
      </main>
      <Confirmation />
    </>
  );
}
