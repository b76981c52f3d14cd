/** `deno task bench`: measures each row in a process of its own, and reports. See `docs/speed.md`. */
import { Command, WrongCall } from "../../cli/parser/command.ts";
import { runCommand } from "../../cli/parser/parse.ts";
import { scratch } from "../support/scratch.ts";
import { attempt } from "../support/tools.ts";
import { deno, here } from "./commands.ts";
import { judge } from "./figures.ts";
import { writePage } from "./page.ts";
import { ROWS } from "./rows.ts";
import { hardware, textHeading, textLine } from "./table.ts";

const command = new Command("deno task bench")
  .description("Measure Hornero beside Linux and the native disk tools")
  .argument("[name...]", "only the rows whose names hold one of these")
  .option("--list", "name the rows, and measure nothing")
  .option("--json", "print JSON, with every sample")
  .option("--write", "put the figures in docs/speed.md, and draw docs/speed.svg")
  .action(bench);
command.footer = "Example:\n  deno task bench getpid ext2";
await runCommand(command, Deno.args);

async function bench(names, { list, json, write }) {
  const rows = choose(names, write);
  if (list) {
    const listed = rows.map(({ name, work }) => ({ name, work }));
    if (json) console.log(JSON.stringify(listed, null, 2));
    else for (const { name, work } of listed) console.log(name.padEnd(22), work);
  } else {
    const results = await measureAll(rows, json);
    if (json) console.log(JSON.stringify({ hardware: hardware(), rows: results }, null, 2));
    if (write) await writePage(results);
    // A miss is a figure like any other. Only a wrong result is a failure.
    if (results.some(({ verdict }) => verdict === "failed")) Deno.exitCode = 1;
  }
}

function choose(names, write) {
  if (names.length === 0) return ROWS;
  if (write) throw new WrongCall("--write replaces the whole table, so it takes no names");
  const unknown = names.find((name) => !ROWS.some((row) => row.name.includes(name)));
  if (unknown !== undefined) {
    throw new WrongCall(`no row's name holds "${unknown}"; --list names them`);
  }
  return ROWS.filter((row) => names.some((name) => row.name.includes(name)));
}

async function measureAll(rows, json) {
  using folder = scratch();
  // The files of a run take gigabytes, so Ctrl+C must not leave them behind.
  const interrupt = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) {
    Deno.addSignalListener(signal, () => interrupt.abort());
  }
  if (!json) console.log(`${hardware()}\n\n${textHeading()}`);
  const results = [];
  for (const row of rows) {
    const start = performance.now();
    const outcome = await measure(row, folder.root);
    if (interrupt.signal.aborted) break;
    const { name, work, peer, unit } = row;
    const seconds = Math.round((performance.now() - start) / 100) / 10;
    results.push({ name, work, peerName: peer, unit, seconds, ...outcome });
    if (!json) console.log(textLine(results.at(-1)));
  }
  if (!interrupt.signal.aborted) return results;
  folder[Symbol.dispose]();
  Deno.exit(130);
}

async function measure(row, folder) {
  const installed = (tool) => attempt("sh", ["-c", 'command -v "$0"', tool]).code === 0;
  const missing = (row.tools ?? []).filter((tool) => !installed(tool));
  if (missing.length > 0) return { verdict: "skipped", reason: `needs ${missing.join(", ")}` };
  try {
    const { stdout } = await deno("-A", here("sample.ts"), row.name, folder);
    return judge(row, JSON.parse(stdout));
  } catch (error) {
    return { verdict: "failed", reason: error.message };
  }
}
