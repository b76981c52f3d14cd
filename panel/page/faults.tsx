/** The buttons that break things. A driver's death costs no data, and all else asks first. */
import { useState } from "preact/hooks";
import type { Box } from "../protocol.ts";
import { askFirst } from "./confirm.tsx";
import { order } from "./link.ts";
import { usePart } from "./store.ts";

export function kill({ kind, name }: Box): void {
  if (kind === "driver") return order("kill", name);
  askFirst({
    title: `Kill the file server ${name}?`,
    cost: "It will come back, but changes that it has not yet written to the disk will be lost.",
    verb: "Kill it",
    action: () => order("kill", name),
  });
}

export function spoil(drive: string, sector: number): void {
  askFirst({
    title: `Spoil sector ${sector} of ${drive}?`,
    cost: "The drive will fail to read or write it until you mend it, so writes can be lost. " +
      "A file server that has the sector in its cache notices nothing until it must write it.",
    verb: "Spoil it",
    action: () => order("spoil", drive, sector),
  });
}

function cutPower(): void {
  askFirst({
    title: "Cut the power?",
    cost: "The machine stops dead, and whatever has not reached a disk is lost.",
    verb: "Cut it",
    action: () => order("cutPower"),
  });
}

export function Faults({ disabled }: { disabled: boolean }) {
  const drivers = usePart("boxes").filter(({ kind }) => kind === "driver");
  const spoiled = usePart("spoiled");
  const volumes = usePart("volumes");
  const root = volumes.find(({ path }) => path === "/disk")?.drive;
  const [drive = root, setDrive] = useState<string>();
  const [driver, setDriver] = useState("hdd");

  function onSubmit(event: SubmitEvent): void {
    event.preventDefault();
    spoil(drive!, Number(new FormData(event.target as HTMLFormElement).get("sector")));
  }
  return (
    <fieldset class="card row faults" disabled={disabled} aria-label="Faults">
      <div class="segments">
        <button type="button" onClick={() => order("kill", driver)}>Kill driver</button>
        <select
          aria-label="Driver to kill"
          value={driver}
          onChange={(event) => setDriver(event.currentTarget.value)}
        >
          {drivers.map(({ name }) => <option key={name}>{name}</option>)}
        </select>
      </div>
      <form class="segments" onSubmit={onSubmit}>
        <button type="submit">Spoil sector</button>
        <input name="sector" type="number" min="0" defaultValue="0" required aria-label="Sector" />
        <select
          aria-label="Drive of the sector"
          value={drive}
          onChange={(event) => setDrive(event.currentTarget.value)}
        >
          {[...new Set(volumes.map((it) => it.drive))].map((it) => <option key={it}>{it}</option>)}
        </select>
      </form>
      <button type="button" class="danger" onClick={cutPower}>Cut power</button>
      {spoiled.map(({ drive, sector }) => (
        <button
          key={drive + sector}
          type="button"
          onClick={() => order("mend", drive, sector)}
        >
          Mend sector {sector} of {drive}
        </button>
      ))}
    </fieldset>
  );
}
