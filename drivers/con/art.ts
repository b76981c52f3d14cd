/**
 * What the screen shows while no console is open: a rufous hornero on the clay oven that it builds.
 *
 * The drawing has two dots to a cell, one above the other, which half-block characters show. Where
 * both have one ground, a shading character mixes in a second colour: the VGA has no buff or clay.
 */
import { glyphOf } from "./glyphs.ts";
import { cell, CELLS, Colour, COLUMNS, type Picture } from "./vga.ts";

const { BLACK, GREEN, CYAN, RED, BROWN, GREY, BRIGHT } = Colour;
const [YELLOW, WHITE] = [BROWN | BRIGHT, GREY | BRIGHT];

/** A colour, and perhaps a shading character that stipples it with a second. */
type Paint = [ground: Colour, shade?: string, stipple?: Colour];

const PAINTS: Record<string, Paint> = {
  b: [BROWN],
  f: [BROWN, "▒", YELLOW], // the breast
  w: [BROWN, "░", BLACK], // the wing
  r: [BROWN, "▒", RED], // the tail
  l: [BROWN, "▒", WHITE], // clay in the light
  c: [BROWN, "▒", GREY],
  t: [BROWN, "░", GREY], // a fresh daub
  s: [BROWN, "░", BRIGHT], // clay in the shade
  x: [BLACK, "▒", BROWN], // the wall inside the door
  W: [WHITE],
  g: [GREY],
  d: [BRIGHT],
  G: [GREEN],
  L: [GREEN | BRIGHT],
};

const DRAWING = `


                           bbbbb
                          bbbbbbb
                         bbbbbbbbb
                         bbbbbbkbbgggg
                         bbbbbbbbbdd
                        bbbbbbbbWW
                      bbbbbbbbbWWW
                    bbbbbbbbbbWWWW
                  bbbbwwwwbbfffffff
                bbbbwwwwwwbbfffffff
              bbbwwwwwwwwwbffffffff
            rrbbwwwwwwwwwwbffffffff
         rrrrrwwwwwwwwwwbbffffffff
      rrrrrrrwwwwwwwwwbbbffffffff
    rrrrrrrrrbbbbbbbffffffffffb
   rrrrrrr     bbbbbffffffffffb
    rrr            bbbbbbbbb
                     g   g
                      g   g
                      g   g
                     gggg gggg
                     cccccc
                 cccccccccccccc
               ccllcccccccccccccc
             ccllllllcccccttccccccc
            ccllllllllccccttcccccccs
           ccllllllllllccccccccccccss
          cccllllllllllcccccbbbccccsss
         ccccllllllllllcccbbbbbbbccssss
         ccccllllllllllccbbbkkkxbbcssss
        ccccccllllllllcccbbkkkkxxbcsssss
        ccccccccllllccccbbkkkkkkxxbsssss       LL
       ccctttcccccccccccbbkkkkkkxxbssssss    LLLG
       ccctttcccccccccccbbkkkkkkxxbssssss   LLGGG
LL     cccccccccccttccccbbkkkkkkxxbssssss   LGGG
GLLL   cccccccccccttccccbbkkkkkkxxbssssss   GG
 GGLL  ccccccttttcccccccbbkkkkkkxxbssssss   G
  GGG  ccccccttttcccccccbbkkkkkkxxbssssss  G
    G  ccttccccccccccccccbbkkkkkxbsssssss  G ddd
    G   cttcccccccccccccccbbkkkxbsssssss ddddd
    G   ssccccccccccccccccssssssssssssssddddd
dddddddddssssccccccccccsssssssddddddddddd
dddddddddddddddddddddddddddddddddddddd  G
dddddddddddddddddddddddddddddd          GLLL
dddddddddddddd                           GGLLL
                                          GGG


`.split("\n").slice(1, -1);

const TITLE = String.raw`
 _  _
| || |___ _ _ _ _  ___ _ _ ___
| __ / _ \ '_| ' \/ -_) '_/ _ \
|_||_\___/_| |_||_\___|_| \___/`.slice(1);

const CAPTIONS: [row: number, column: number, colour: Colour, text: string][] = [
  [5, 47, YELLOW, TITLE],
  [10, 48, BROWN, "a microkernel in TypeScript"],
  [13, 48, GREY, "The hornero, Furnarius rufus,\nbuilds its house of mud,\none beakful at a time."],
  [22, 52, CYAN | BRIGHT, "Press Enter for a console"],
];

/** The picture. */
export function drawArt(): Picture {
  const cells = new Uint16Array(CELLS).map((_, index) => {
    const [row, column] = [Math.floor(index / COLUMNS), index % COLUMNS];
    return twoDots(paintAt(2 * row, column), paintAt(2 * row + 1, column));
  });
  for (const [row, column, colour, text] of CAPTIONS) {
    text.split("\n").forEach((line, down) => {
      const written = Array.from(line, (character) => cell(glyphOf(character), colour, BLACK));
      cells.set(written, (row + down) * COLUMNS + column);
    });
  }
  return { cells, cursor: undefined };
}

function paintAt(y: number, x: number): Paint {
  return PAINTS[DRAWING[y]?.[x] ?? " "] ?? [BLACK];
}

function twoDots(upper: Paint, lower: Paint): number {
  const [ground, shade = " ", stipple = GREY] = upper;
  if (ground !== lower[0]) return cell(glyphOf("▀"), ground, lower[0]);
  return cell(glyphOf(shade), stipple, ground);
}
