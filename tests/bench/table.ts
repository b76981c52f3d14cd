/** The results as text for a terminal, and as a Markdown table. */
import { cpus, totalmem } from "node:os";
import { rounded } from "./figures.ts";

const HEADINGS = ["Row", "Ours", "Peer", "Ratio", "At most", "Verdict"];
const WIDTHS = [22, 17, 17, 8, 9, 0];

/** What the figures were measured on, in one line. */
export function hardware() {
  const cores = `${navigator.hardwareConcurrency} cores of ${cpus()[0].model.trim()}`;
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB of memory`;
  return `${cores}, ${memory}, ${Deno.build.target}, Deno ${Deno.version.deno}`;
}

export function textHeading() {
  return padded(HEADINGS);
}

export function textLine(result) {
  const { name, verdict, reason } = result;
  return reason ? `${name.padEnd(WIDTHS[0])} ${verdict}: ${reason}` : padded(cells(result));
}

/** It is left to `deno fmt` to line up the columns. */
export function markdownTable(results) {
  const headings = ["Row", "Ours", "Peer", "Its figure", "Ratio", "At most"];
  const rows = results.map((result) => {
    const [name, ours, peer, ratio, most, verdict] = cells(result);
    const marked = verdict === "holds" ? name : `**${name}**`;
    return [marked, ours, result.peerName ?? "", peer, ratio, most];
  });
  return [headings, headings.map(() => "---"), ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

function cells({ name, unit, ours, peer, ratio, target, limit, verdict }) {
  if (!ours) return [name, "", "", "", "", verdict];
  const amount = (value) => `${rounded(value)} ${unit}`;
  const side = ({ median, spread, samples }) =>
    amount(median) + (samples.length > 1 ? ` ±${Math.round(spread * 100)}%` : "");
  return peer
    ? [name, side(ours), side(peer), rounded(ratio), String(target), verdict]
    : [name, side(ours), "", "", amount(limit), verdict];
}

function padded(row) {
  return row.map((cell, at) => cell.padEnd(WIDTHS[at])).join(" ");
}
