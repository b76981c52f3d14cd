/** A row of tabs. The arrow keys move along it, as in any other. */

interface Props {
  label: string;
  names: string[];
  chosen: number;
  /** The id of what the tabs change. */
  panel: string;
  onChoose(index: number): void;
}

const MOVES: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

export function Tabs({ label, names, chosen, panel, onChoose }: Props) {
  function onKeyDown(event: KeyboardEvent, from: number): void {
    const move = MOVES[event.key];
    if (!move) return;
    const to = (from + move + names.length) % names.length;
    ((event.target as Element).parentElement!.children[to] as HTMLElement).focus();
    onChoose(to);
  }
  return (
    <div class="tabs" role="tablist" aria-label={label}>
      {names.map((name, index) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-selected={index === chosen}
          aria-controls={panel}
          tabIndex={index === chosen ? 0 : -1}
          onClick={() => onChoose(index)}
          onKeyDown={(event) => onKeyDown(event, index)}
        >
          {name}
        </button>
      ))}
    </div>
  );
}
