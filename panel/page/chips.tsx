/** One chip: its registers with their bits decoded, and its last accesses. Looking changes nothing. */
import { useRef, useState } from "preact/hooks";
import type { ChipState } from "../protocol.ts";
import { hex } from "./format.ts";
import { useAnswer, useBeat } from "./hooks.ts";
import { ask } from "./link.ts";
import { usePart } from "./store.ts";

const REFRESH_MS = 250;
/** For how long a register that has changed is marked. */
const MARK_MS = 1500;

/** `first` is the id of the chip to begin with. */
export function Chips({ first }: { first: string }) {
  const { answer: chips } = useAnswer(() => ask("chips"), [useBeat(REFRESH_MS), usePart("step")]);
  const [index, setIndex] = useState<number>();
  if (!chips) return null;
  const chosen = index ?? chips.findIndex(({ id }) => id === first);
  const { registers, accesses } = chips[chosen]!;
  return (
    <div class="chips">
      <select
        aria-label="Chip"
        value={chosen}
        onChange={(event) => setIndex(Number(event.currentTarget.value))}
      >
        {chips.map(({ title }, index) => <option key={title} value={index}>{title}</option>)}
      </select>
      <section class="scrolls registers" aria-label="Registers" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <th>Register</th>
              <th>Value</th>
              <th>Bits</th>
            </tr>
          </thead>
          <tbody>{registers.map((it) => <Register key={chosen + it.name} {...it} />)}</tbody>
        </table>
      </section>
      <section class="scrolls accesses" aria-label="Last accesses" tabIndex={0}>
        <h2>Last accesses, newest first</h2>
        {accesses.length === 0 && <p class="note">No driver has touched it yet.</p>}
        <pre>
          {accesses.toReversed()
            .map(({ text, times }) => times > 1 ? `${text}, ${times} times` : text).join("\n")}
        </pre>
      </section>
    </div>
  );
}

function Register({ name, value, bits }: ChipState["registers"][number]) {
  const last = useRef({ value, at: -Infinity });
  if (last.current.value !== value) last.current = { value, at: performance.now() };
  return (
    <tr class={performance.now() - last.current.at < MARK_MS ? "changed" : ""}>
      <th scope="row">{name}</th>
      <td class="value">0x{hex(value)}</td>
      <td>
        {Object.entries(bits).map(([bit, set]) => (
          <span key={bit} class={set ? "bit set" : "bit"}>{bit} {set}</span>
        ))}
      </td>
    </tr>
  );
}
