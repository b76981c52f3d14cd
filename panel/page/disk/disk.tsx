/** One volume: its map, its files, and one block. Choosing in any of them shows in the others. */
import type { ComponentChild } from "preact";
import { useState } from "preact/hooks";
import type { Kind, Span, Volume } from "../../protocol.ts";
import { size, span } from "../format.ts";
import { useAnswer } from "../hooks.ts";
import { ask } from "../link.ts";
import { usePart } from "../store.ts";
import { Block } from "./block.tsx";
import { Files } from "./files.tsx";
import { Grid } from "./grid.tsx";

const WHOLE: Span = { start: 0, count: Number.MAX_SAFE_INTEGER };
const KINDS: Record<Kind, string> = {
  boot: "boot",
  table: "tables",
  inodes: "inodes",
  folder: "folders",
  journal: "journal",
  data: "data",
  free: "free",
};

/** It keeps its choices while it is not shown, and asks for nothing. */
export function Disk({ shown }: { shown: boolean }) {
  const volumes = usePart("volumes");
  const [name, setName] = useState<string>();
  const volume = volumes.find((it) => name ? it.name === name : it.path === "/disk");
  if (!volume) return null;
  const chooser = (
    <select
      aria-label="Volume"
      value={volume.name}
      onChange={(event) => setName(event.currentTarget.value)}
    >
      {volumes.map(({ name, type, path }) => (
        <option key={name} value={name}>{name}: {type} {path && `at ${path}`}</option>
      ))}
    </select>
  );
  return <VolumeView key={volume.name} volume={volume} shown={shown} chooser={chooser} />;
}

interface Props {
  volume: Volume;
  shown: boolean;
  chooser: ComponentChild;
}

function VolumeView({ volume, shown, chooser }: Props) {
  const { name, version } = volume;
  const [within, setWithin] = useState(WHOLE);
  const [path, setPath] = useState("/");
  const [block, setBlock] = useState<number>();
  const { answer: picture, failure } = useAnswer(
    () => shown ? ask("picture", name, within.start, within.count) : undefined,
    [shown, version, within],
  );
  const file = useAnswer(() => shown ? ask("file", name, path) : undefined, [shown, version, path]);
  if (!shown) return null;
  const cell = picture?.cells.find(({ start, count }) =>
    block !== undefined && block >= start && block < start + count
  );
  return (
    <div class="disk">
      <div class="row">
        {chooser}
        {cell && cell.count > 1 && (
          <button type="button" onClick={() => setWithin(cell)}>Zoom to {span(cell)}</button>
        )}
        {within !== WHOLE && (
          <button type="button" onClick={() => setWithin(WHOLE)}>Whole volume</button>
        )}
        {!picture && <p class="note">{failure ?? "Reading the volume…"}</p>}
        {picture?.flaw && <p class="note">{picture.flaw}</p>}
      </div>
      {picture && (
        <>
          <Grid
            volume={volume}
            picture={picture}
            marked={path === "/" ? [] : file.answer?.areas ?? []}
            block={block}
            onChoose={setBlock}
          />
          <div class="row key">
            {Object.entries(KINDS).map(([kind, words]) => {
              const bytes = picture.totals[kind as Kind] * picture.blockSize;
              return bytes > 0 && (
                <span key={kind} class={kind}>
                  {words} <span class="note">{size(bytes)}</span>
                </span>
              );
            })}
            <span class="read">read</span>
            <span class="written">written</span>
          </div>
          <Files {...file} path={path} unit={picture.unit} onPath={setPath} onBlock={setBlock} />
          <Block
            volume={volume}
            picture={picture}
            block={block}
            onBlock={setBlock}
            onPath={setPath}
          />
        </>
      )}
    </div>
  );
}
