/** Which glyph of code page 437 shows a character. Every character takes one cell. */
import { CP437 } from "../../kernel/abi/data/cp437.ts";

const GLYPHS = new Map(Array.from(CP437, (character, glyph) => [character, glyph]));

/** Common characters that the code page lacks, each with the one that stands in for it. */
const LOOK_ALIKES = new Map(
  `‘' ’' “" ”" –- —─ −- ×x βß μµ ✓√ ╭┌ ╮┐ ╰└ ╯┘`.split(" ").map((pair) => [pair[0], pair[1]!]),
);

/** Shown for a character that has no glyph, and for bytes that are not UTF-8. */
export const UNKNOWN_GLYPH: number = CP437.indexOf("■");

/** The glyph for a character. A letter whose accent the code page lacks, as Á, loses the accent. */
export function glyphOf(character: string): number {
  return GLYPHS.get(character) ??
    GLYPHS.get(LOOK_ALIKES.get(character) ?? character.normalize("NFD")[0]!) ?? UNKNOWN_GLYPH;
}
