// The figures of a run, and how to find them in a workload's result.
import { isFlink, MILLRACE } from '../engines.js';
import { ratioOf, summarise } from '../statistics.js';

const whole = (number) => Math.round(number).toLocaleString('en-US');
const fixed = (digits) => (number) => number.toFixed(digits);

export const FIGURES = {
  recordsPerCpuSecond: { title: 'records per CPU-second', show: whole, isMoreBetter: true },
  recordsPerSecond: { title: 'records/s', show: whole, isMoreBetter: true },
  peakMebibytes: { title: 'peak RSS (MiB)', show: whole },
  firstRecordSeconds: { title: 'first record (s)', show: fixed(2) },
  mainThreadMicros: { title: 'main thread (µs a record)', show: fixed(2) },
  p50Ms: { title: 'p50 (ms)', show: fixed(1) },
  p99Ms: { title: 'p99 (ms)', show: fixed(1) },
  idleCorePercent: { title: 'idle (% of a core)', show: fixed(1) },
  startMebibytes: { title: 'RSS at the start (MiB)', show: whole },
  endMebibytes: { title: 'RSS at the end (MiB)', show: whole },
  compilerShare: { title: "Java's compilers' share", show: fixed(2) },
  otherCores: { title: 'cores busy with other work', show: fixed(1) },
};

export const describeRun = (run) =>
  Object.entries(FIGURES)
    .filter(([figure]) => run[figure] > 0)
    .map(([figure, { title, show }]) => `${show(run[figure])} ${title}`)
    .join(', ');

export const showRatio = (ratio) => `${ratio.toFixed(2)}×`;

/** The median, and the range if there were several runs. */
export function showSummary(summary, show) {
  if (summary === undefined) return '';
  const { median, min, max, count } = summary;
  return count > 1 ? `${show(median)} (${show(min)}–${show(max)})` : show(median);
}

export const figureOf = (result, figure, engine = MILLRACE.name) => summarise(result?.runs[engine] ?? [], figure);

/** Flink is taken at the parallelism whose median is best in this figure. */
export function flinkFigureOf(result, figure) {
  const engines = Object.keys(result?.runs ?? {}).filter(isFlink);
  const summaries = engines.map((engine) => figureOf(result, figure, engine)).filter(Boolean);
  return summaries.sort((a, b) => a.median - b.median).at(FIGURES[figure].isMoreBetter ? -1 : 0);
}

export const ratioToFlink = (result, figure) => ratioOf(figureOf(result, figure), flinkFigureOf(result, figure));
