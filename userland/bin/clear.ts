/** `clear`. */
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";

const HOME_AND_ERASE = "\x1b[H\x1b[2J";

main(() => {
  parseArguments({ summary: "Clear the screen", count: [0, 0] });
  stdout.write(HOME_AND_ERASE);
});
