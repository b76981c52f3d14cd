/** What a terminal would send for a key, which is what the machine's keyboard is typed with. */

const ESC = "\x1b";
export const NEXT_CONSOLE = `${ESC}[1;4C`;
export const BACKSPACE = "\x7f";

const PLAIN: Record<string, string> = { Enter: "\r", Backspace: BACKSPACE, Tab: "\t", Escape: ESC };
/** Each is a sequence's number and its last character. */
const SEQUENCES: Record<string, string> = Object.fromEntries(
  ("ArrowUp:1A ArrowDown:1B ArrowRight:1C ArrowLeft:1D Home:1H End:1F Insert:2~ Delete:3~ " +
    "PageUp:5~ PageDown:6~ F1:1P F2:1Q F3:1R F4:1S F6:17~ F7:18~ F8:19~ F9:20~ F10:21~")
    .split(" ").map((pair) => pair.split(":")),
);
const CONTROL_MASK = 0x1f;

/** Nothing for text, which comes as input, or for a key that is left to the browser. */
export function keysFor(event: KeyboardEvent): string | undefined {
  const { key, shiftKey: shift, altKey: alt, ctrlKey: control } = event;
  if (event.metaKey || event.isComposing || event.getModifierState("AltGraph")) return undefined;
  const pastes = control && key.toLowerCase() === "v" || shift && key === "Insert";
  if (pastes || shift && key === "Tab" || control && shift && key.length === 1) return undefined;
  const sequence = SEQUENCES[key];
  if (sequence) {
    const modifiers = 1 + Number(shift) + 2 * Number(alt) + 4 * Number(control);
    return `${ESC}[${sequence.slice(0, -1)};${modifiers}${sequence.at(-1)}`;
  }
  const prefix = alt ? ESC : "";
  if (PLAIN[key]) return prefix + PLAIN[key];
  if (control && /^[ @-_a-z]$/.test(key)) {
    return prefix + String.fromCharCode(key.charCodeAt(0) & CONTROL_MASK);
  }
  return alt && /^[ -~]$/.test(key) ? prefix + key : undefined;
}

/** Pasted text between its marks. It has no escapes, so it can neither end them nor press keys. */
export function pasted(text: string): string {
  return `${ESC}[200~${text.replaceAll(ESC, "").replace(/\r\n?/g, "\n")}${ESC}[201~`;
}
