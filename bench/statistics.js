/** The value below which this share of the numbers lies, interpolated between its two neighbours. */
export function quantile(numbers, share) {
  const sorted = Float64Array.from(numbers).sort();
  const place = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

export const geometricMean = (numbers) =>
  Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);

/** Of one figure of some runs, or nothing if no run has it. */
export function summarise(runs, figure) {
  const values = runs.map((run) => run[figure]).filter(Number.isFinite);
  if (values.length === 0) return undefined;
  return { median: quantile(values, 0.5), min: Math.min(...values), max: Math.max(...values), count: values.length };
}

/** The ratio of the medians, between the least and the greatest that any two runs give. */
export function ratioOf(ours, theirs) {
  if (ours === undefined || theirs === undefined) return undefined;
  const count = Math.max(ours.count, theirs.count);
  return { median: ours.median / theirs.median, min: ours.min / theirs.max, max: ours.max / theirs.min, count };
}
