/** From a row's samples to its figures and its verdict. */

/** A side's median, and its spread: half the range of the samples, as a share of the median. */
function summarise(samples) {
  if (!samples.every(Number.isFinite)) throw new Error(`Cannot use the samples ${samples}`);
  const sorted = samples.toSorted((one, other) => one - other);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  const spread = median === 0 ? 0 : (sorted.at(-1) - sorted[0]) / 2 / Math.abs(median);
  return { median, spread, samples };
}

/** `share` is how much of its allowance a row uses, so a row holds when that is at most 1. */
export function judge({ target, limit }, samples) {
  const ours = summarise(samples.ours);
  const verdictAt = (share) => ({ share, verdict: share <= 1 ? "holds" : "misses" });
  if (limit !== undefined) return { ours, limit, ...verdictAt(ours.median / limit) };
  const peer = summarise(samples.peer);
  const ratio = ours.median / peer.median;
  if (!(ratio > 0)) throw new Error("Cannot compare: the noise is larger than the work");
  return { ours, peer, ratio, target, ...verdictAt(ratio / target) };
}

/** A figure to three digits, or whole if it is larger. */
export function rounded(value) {
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}
