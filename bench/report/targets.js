// What Millrace aims at, and how far some results meet it.
import { C_LOOP, MILLRACE, NAMED_MILLRACE, STREAMS, isFlink } from '../engines.js';
import { geometricMean, ratioOf } from '../statistics.js';
import { GROUPS, RACES } from '../workloads.js';
import { figureOf, ratioToFlink, showRatio } from './figures.js';

const CPU = 'recordsPerCpuSecond';
const STATELESS = RACES.filter(({ keepsState }) => !keepsState);
const STATEFUL = GROUPS.nexmark.filter(({ keepsState }) => keepsState);

/** The least mean of records per CPU-second, as a ratio to Flink's. */
export const cpuTargetOf = ({ keepsState }) => (keepsState ? 2 : 3);

/** Where only Flink takes the job, the ratio is 0. */
function cpuRatioOf(result) {
  if (result === undefined) return undefined;
  const isLost = MILLRACE.name in result.refusals && !Object.keys(result.refusals).some(isFlink);
  return isLost ? 0 : ratioToFlink(result, CPU)?.median;
}

/** Makes a target's `measure` of one that needs only a workload's result. */
const across = (workloads, valueOf, combine) => (results) => {
  const comparable = workloads.filter(({ name }) => !Object.keys(results[name]?.refusals ?? {}).some(isFlink));
  const values = comparable.map(({ name }) => valueOf(results[name])).filter((value) => value !== undefined);
  if (values.length === 0) return {};
  return { value: combine(values), coverage: { measured: values.length, of: comparable.length } };
};
const least = (values) => Math.min(...values);
const greatest = (values) => Math.max(...values);
const toFlink = (figure) => (result) => ratioToFlink(result, figure)?.median;
const showPercent = (percent) => `${percent.toFixed(1)}%`;
const single = (summaryOf) => (results) => ({ value: summaryOf(results)?.median });

const TARGETS = [
  {
    title: "stateless: records per CPU-second to Flink's, geometric mean",
    atLeast: cpuTargetOf({ keepsState: false }),
    measure: across(STATELESS, cpuRatioOf, geometricMean),
  },
  { title: 'the same, the lowest', atLeast: 2, measure: across(STATELESS, cpuRatioOf, least) },
  {
    title: "stateful Nexmark: records per CPU-second to Flink's, geometric mean",
    atLeast: cpuTargetOf({ keepsState: true }),
    measure: across(STATEFUL, cpuRatioOf, geometricMean),
  },
  { title: 'the same, the lowest', atLeast: 1, measure: across(STATEFUL, cpuRatioOf, least) },
  {
    title: "`json`: records per CPU-second to Kafka Streams'",
    atLeast: 2,
    measure: single(({ json }) => ratioOf(figureOf(json, CPU), figureOf(json, CPU, STREAMS.name))),
  },
  {
    title: "`json`: CPU per record to the C loop's",
    atMost: 2,
    measure: single(({ json }) => ratioOf(figureOf(json, CPU, C_LOOP.name), figureOf(json, CPU))),
  },
  {
    title: '`json`: time per record on the main thread',
    atMost: 0.6,
    show: (micros) => `${micros.toFixed(2)} µs`,
    measure: single(({ json }) => figureOf(json, 'mainThreadMicros')),
  },
  {
    title: "stateless: peak RSS to Flink's, the highest",
    atMost: 0.25,
    measure: across(STATELESS, toFlink('peakMebibytes'), greatest),
  },
  {
    title: 'peak RSS with ten times the data',
    atMost: 1.1,
    measure: single((results) =>
      ratioOf(figureOf(results['data-10x'], 'peakMebibytes'), figureOf(results['data-1x'], 'peakMebibytes')),
    ),
  },
  {
    title: "time to the first record to Flink's, the highest",
    atMost: 0.2,
    measure: across(RACES, toFlink('firstRecordSeconds'), greatest),
  },
  {
    title: "p50 latency at 20,000 records/s to Flink's",
    atMost: 1,
    measure: single(({ latency }) => ratioToFlink(latency, 'p50Ms')),
  },
  {
    title: "an idle job's share of a core",
    atMost: 1,
    show: showPercent,
    measure: single(({ latency }) => figureOf(latency, 'idleCorePercent')),
  },
  {
    title: 'the same, for a named job',
    atMost: 1,
    show: showPercent,
    measure: single(({ latency }) => figureOf(latency, 'idleCorePercent', NAMED_MILLRACE.name)),
  },
];

/** Each target as `{ title, goal, figure, verdict }`, in words. */
export function judgeTargets(results) {
  return TARGETS.map(({ title, atLeast, atMost, show = showRatio, measure }) => {
    const goal = atLeast === undefined ? `at most ${show(atMost)}` : `at least ${show(atLeast)}`;
    const { value, coverage } = measure(results);
    if (value === undefined) return { title, goal, figure: '', verdict: 'not measured' };
    const outcome = (atLeast === undefined ? value <= atMost : value >= atLeast) ? 'met' : 'missed';
    const extent = coverage?.measured < coverage?.of ? ` on ${coverage.measured} of ${coverage.of} workloads` : '';
    return { title, goal, figure: show(value), verdict: outcome + extent };
  });
}
