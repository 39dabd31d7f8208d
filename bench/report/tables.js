// The tables of docs/benchmarks.md and of `make bench`.
import { C_LOOP, MILLRACE, NODE_LOOP, STREAMS } from '../engines.js';
import { markdownTable } from '../report.js';
import { GROUPS, RACES, WORKLOADS } from '../workloads.js';
import { FIGURES, figureOf, flinkFigureOf, ratioToFlink, showRatio, showSummary } from './figures.js';
import { coldEngines, doubtAbout } from './results.js';
import { judgeTargets } from './targets.js';

const NOTHING = 'No figures yet.';

const code = (text) => `\`${text}\``;
const cellOf = (text) => text.replaceAll('|', '\\|');
const table = (header, rows) => (rows.length === 0 ? NOTHING : markdownTable([header, ...rows]));
const titleOf = (figure) => FIGURES[figure].title;
const among = (workloads, results) => workloads.filter(({ name }) => name in results);

function remarksOn({ whyUncompared }, result) {
  const doubt = doubtAbout(result);
  const remarks = [
    ...Object.entries(result.refusals).map(([engine, reason]) => `${engine} refuses it: ${reason}`),
    ...coldEngines(result).map((engine) => `${engine} was still compiling`),
    doubt && `not sound: ${doubt}`,
    whyUncompared && `outputs not compared: ${whyUncompared}`,
    result.note,
  ];
  return cellOf(remarks.filter(Boolean).join('; '));
}

function besideFlink(result, figure) {
  const { show } = FIGURES[figure];
  return [
    showSummary(figureOf(result, figure), show),
    showSummary(flinkFigureOf(result, figure), show),
    showSummary(ratioToFlink(result, figure), showRatio),
  ];
}

/** How many runs give this figure. */
const roundsOf = (result, figure, engine) => String(figureOf(result, figure, engine)?.count ?? '');

function roundsOfBoth(result) {
  const counts = [figureOf, flinkFigureOf].map((find) => find(result, 'recordsPerCpuSecond')?.count ?? '');
  return [...new Set(counts)].join(' and ');
}

function speedTable(results) {
  const rows = among(RACES, results).map((workload) => {
    const result = results[workload.name];
    const figures = [...besideFlink(result, 'recordsPerCpuSecond'), roundsOfBoth(result)];
    return [code(workload.name), ...figures, remarksOn(workload, result)];
  });
  return table(['records per CPU-second', 'Millrace', 'Flink', 'ratio', 'rounds', 'remarks'], rows);
}

/** Only the medians, to keep it narrow. */
function costTable(results) {
  const figures = ['recordsPerSecond', 'peakMebibytes', 'firstRecordSeconds'];
  const medians = (result, figure) =>
    [figureOf(result, figure), flinkFigureOf(result, figure)].map((summary) =>
      summary === undefined ? '' : FIGURES[figure].show(summary.median),
    );
  const rows = among(RACES, results)
    .filter(({ name }) => Object.keys(results[name].runs).length > 0)
    .map(({ name }) => [code(name), ...figures.flatMap((figure) => medians(results[name], figure))]);
  return table(['workload', ...figures.flatMap((figure) => [titleOf(figure), "Flink's"])], rows);
}

/** Each row is `[label, result, engine]`. */
function runsTable(heading, rows, figures) {
  const cellsOf = (result, engine) =>
    figures.map((figure) => showSummary(figureOf(result, figure, engine), FIGURES[figure].show));
  const measured = rows.filter(([, result, engine = MILLRACE.name]) => result?.runs[engine] !== undefined);
  return table(
    [heading, ...figures.map(titleOf), 'rounds'],
    measured.map(([label, result, engine]) => [
      label,
      ...cellsOf(result, engine),
      roundsOf(result, figures[0], engine),
    ]),
  );
}

const enginesOf = (result) => Object.keys(result?.runs ?? {}).map((engine) => [engine, result, engine]);

function peersTable({ json }) {
  const hasPeers = [STREAMS, NODE_LOOP, C_LOOP].some(({ name }) => json?.runs[name] !== undefined);
  const figures = ['recordsPerCpuSecond', 'recordsPerSecond', 'peakMebibytes', 'firstRecordSeconds'];
  return runsTable('engine', hasPeers ? enginesOf(json) : [], figures);
}

function scalingTable(results) {
  const rows = GROUPS.scaling.map(({ name }) => [code(name), results[name]]);
  return runsTable('workload', rows, ['recordsPerCpuSecond', 'recordsPerSecond', 'mainThreadMicros', 'peakMebibytes']);
}

function coverage(results) {
  const machines = new Set(Object.values(results).map(({ setting }) => setting.machine));
  const missing = WORKLOADS.filter(({ name }) => !(name in results)).map(({ name }) => code(name));
  const measured = machines.size === 0 ? [] : [`Measured on ${[...machines].join(', and on ')}.`];
  return [...measured, ...(missing.length === 0 ? [] : [`No figures yet: ${missing.join(', ')}.`])].join('\n\n');
}

function targetsTable(results) {
  const rows = judgeTargets(results).map(({ title, goal, figure, verdict }) => [title, goal, figure, verdict]);
  return table(['figure', 'target', 'measured', 'verdict'], rows);
}

/** By the names of their places in the docs. */
export const tablesOf = (results) => ({
  'benchmark speed': speedTable(results),
  'benchmark costs': costTable(results),
  'benchmark peers': peersTable(results),
  'benchmark latency': runsTable('engine', enginesOf(results.latency), ['p50Ms', 'p99Ms', 'idleCorePercent']),
  'benchmark scaling': scalingTable(results),
  'benchmark pause': runsTable('engine', enginesOf(results.pause), ['startMebibytes', 'peakMebibytes', 'endMebibytes']),
  'benchmark coverage': coverage(results),
  'benchmark targets': targetsTable(results),
});

export function reportOf(results) {
  const doubts = Object.entries(results)
    .filter(([, result]) => doubtAbout(result) !== undefined)
    .map(([name, result]) => `The figures of ${code(name)} are not sound: ${doubtAbout(result)}.`);
  const tables = Object.values(tablesOf(results)).filter((text) => text !== NOTHING);
  return [...tables, doubts.join('\n')].join('\n\n').trimEnd();
}
