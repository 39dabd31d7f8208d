/**
 * By what share the peak of the last third of the samples lies above that of the middle third. The first third is
 * warm-up, and peaks are compared because collections and compactions make a sawtooth. A size that grows steadily from
 * nothing gives 0.5.
 */
export function growthOf(samples) {
  const third = samples.length / 3;
  const peaks = [0, 1, 2].map((index) => Math.max(...samples.slice(index * third, (index + 1) * third)));
  return { peaks, growth: peaks[2] / peaks[1] - 1 };
}
