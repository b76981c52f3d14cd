/** One block as it is on the disk: what it is for, its records field by field, and its bytes. */
import type { BlockView, Picture, Volume } from "../../protocol.ts";
import { spoil } from "../faults.tsx";
import { hex } from "../format.ts";
import { useAnswer } from "../hooks.ts";
import { ask } from "../link.ts";

const SECTOR = 512;
const ROW = 16;

interface Props {
  volume: Volume;
  picture: Picture;
  block: number | undefined;
  onBlock(block: number): void;
  onPath(path: string): void;
}

export function Block({ volume, picture, block, onBlock, onPath }: Props) {
  const { unit, blockSize, blockCount } = picture;
  const { answer, failure } = useAnswer(
    () => block === undefined ? undefined : ask("block", volume.name, block),
    [block, volume.version],
  );
  const sector = answer && (volume.start + answer.block * blockSize) / SECTOR;
  return (
    <section class="scrolls block" aria-label="Block" tabIndex={0}>
      <div class="row">
        <label>
          {unit}
          <input
            type="number"
            min="0"
            max={blockCount - 1}
            value={block}
            onInput={({ currentTarget: { valueAsNumber: number } }) =>
              Number.isSafeInteger(number) && number >= 0 && onBlock(number)}
          />
        </label>
        {answer?.path && (
          <button type="button" onClick={() => onPath(answer.path!)}>Its file</button>
        )}
        {answer && (
          <button type="button" onClick={() => spoil(volume.drive, sector!)}>
            Spoil sector {sector}
          </button>
        )}
      </div>
      {answer ? <Contents {...answer} /> : (
        <p class="note">
          {failure ?? `Choose a square to see a ${unit}'s fields and bytes. The map is not to scale:
          in a long stretch, one square stands for many ${unit}s.`}
        </p>
      )}
    </section>
  );
}

function Contents({ label, records, hex }: BlockView) {
  return (
    <>
      <p class="label">{label}</p>
      {records.map(({ title, fields }, index) => (
        <details key={title} open={index === 0 || records.length < 3}>
          <summary>{title}</summary>
          <dl>
            {fields.map(([name, value], index) => (
              <div key={index}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </div>
            ))}
          </dl>
        </details>
      ))}
      <details open>
        <summary>Bytes</summary>
        <pre>{dump(hex)}</pre>
      </details>
    </>
  );
}

/** As `hexdump -C` does, with a star for rows that repeat the one before. */
function dump(digits: string): string {
  const rows = digits.match(new RegExp(`.{${2 * ROW}}`, "g"))!;
  return rows.flatMap((row, index) => {
    if (row === rows[index - 1]) return row === rows[index - 2] ? [] : "*";
    const text = row.replace(/../g, (byte) => String.fromCharCode(parseInt(byte, 16)));
    return `${hex(index * ROW, 4)} ${row.replace(/.{4}/g, "$& ")}${text.replace(/[^ -~]/g, ".")}`;
  }).join("\n");
}
