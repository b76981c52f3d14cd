/**
 * The machine's screen and keyboard.
 *
 * Keys go to a text field that cannot be seen, so dead keys, input methods and paste work as they do
 * anywhere. Tab is the machine's, so there are other ways out.
 */
import { useEffect, useRef } from "preact/hooks";
import { keysFor, NEXT_CONSOLE, pasted } from "./keys.ts";
import { type } from "./link.ts";
import { usePart } from "./store.ts";
import { Tabs } from "./tabs.tsx";

export function Console({ wide, onWiden }: { wide: boolean; onWiden(wide: boolean): void }) {
  const { rows, cursor, console: shown } = usePart("screen");
  const field = useRef<HTMLTextAreaElement>(null);
  const widen = useRef<HTMLButtonElement>(null);
  useEffect(() => field.current!.focus(), []);

  function onKeyDown(event: KeyboardEvent): void {
    const keys = keysFor(event);
    if (keys === undefined) return;
    event.preventDefault();
    if (event.ctrlKey && event.key === "]") widen.current!.focus();
    else type(keys);
  }
  function takeText(event: Event): void {
    if ((event as InputEvent).isComposing) return;
    type(field.current!.value);
    field.current!.value = "";
  }
  function onPaste(event: ClipboardEvent): void {
    event.preventDefault();
    type(pasted(event.clipboardData!.getData("text")));
  }
  function choose(index: number): void {
    const { number, count } = shown!;
    type(NEXT_CONSOLE.repeat((index + 1 - number + count) % count));
  }

  return (
    <section class="card console" aria-label="Screen and keyboard">
      <div onClick={({ detail: clicks }) => clicks > 0 && field.current!.focus()}>
        {shown && (
          <Tabs
            label="Consoles"
            names={Array.from({ length: shown.count }, (_, index) => `Console ${index + 1}`)}
            chosen={shown.number - 1}
            panel="screen"
            onChoose={choose}
          />
        )}
      </div>
      <div
        id="screen"
        role="tabpanel"
        aria-label="Screen"
        onClick={() => getSelection()!.isCollapsed && field.current!.focus()}
      >
        <div class="glass">
          {rows.map((runs, row) => (
            <div key={row} class="line">
              {runs.map(([text, foreground, background], index) => (
                <span
                  key={index}
                  style={{
                    width: `${text.length}ch`,
                    color: `var(--vga-${foreground})`,
                    background: `var(--vga-${background})`,
                  }}
                >
                  {text}
                </span>
              ))}
              {cursor?.row === row && <i class="cursor" style={{ left: `${cursor.column}ch` }} />}
            </div>
          ))}
        </div>
        <textarea
          ref={field}
          aria-label="Keyboard"
          aria-describedby="way-out"
          autocapitalize="off"
          autocomplete="off"
          spellcheck={false}
          onKeyDown={onKeyDown}
          onInput={takeText}
          onCompositionEnd={takeText}
          onPaste={onPaste}
        />
      </div>
      <div class="corner">
        <span id="way-out">Ctrl+] leaves the screen</span>
        <button ref={widen} type="button" class="quiet" onClick={() => onWiden(!wide)}>
          {wide ? "Shrink" : "Enlarge"}
        </button>
      </div>
    </section>
  );
}
