/**
 * `sample.ts ROW FOLDER` takes one row's samples and prints them as JSON.
 *
 * Each row has a process to itself, so that none inherits another's heap or compiled code.
 */
import { ROWS } from "./rows.ts";
import { Workshop } from "./workshop.ts";

const USUAL_RUNS = 5;

const [name, folder] = Deno.args;
const { prepare, runs = USUAL_RUNS, warmUp = true } = ROWS.find((row) => row.name === name);
{
  await using shop = new Workshop(folder, name);
  const sides = Object.entries(await prepare(shop));
  const samples = Object.fromEntries(sides.map(([side]) => [side, []]));
  if (warmUp) { for (const [, measure] of sides) await measure(); }
  for (let run = 0; run < runs; run++) {
    for (const [side, measure] of sides) samples[side].push(await measure());
    // Whichever goes second finds the host as the other left it, so they take turns at that.
    sides.reverse();
  }
  console.log(JSON.stringify(samples));
}
Deno.exit();
