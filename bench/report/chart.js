// Records per CPU-second as a ratio to Flink's: a bar for each workload, with its range and its target.
import { RACES } from '../workloads.js';
import { ratioToFlink, showRatio } from './figures.js';
import { cpuTargetOf } from './targets.js';

const LAYOUT = { width: 720, left: 120, right: 60, top: 60, bottom: 30, row: 22, bar: 14 };
const COLOURS = { stateless: '#2f6fb3', keyed: '#3f9b7a', ink: '#222', grid: '#ccc' };

const line = (x1, y1, x2, y2, colour, more = '') =>
  `<line x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}" stroke="${colour}"${more}/>`;
const label = (x, y, text, anchor = 'start') => `<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;

export function chartOf(results) {
  const { width, left, right, top, bottom, row, bar } = LAYOUT;
  const bars = RACES.map((workload) => ({
    workload,
    ratio: ratioToFlink(results[workload.name], 'recordsPerCpuSecond'),
  })).filter(({ ratio }) => ratio !== undefined);
  const highest = Math.ceil(Math.max(cpuTargetOf({}), ...bars.map(({ ratio }) => ratio.max)));
  const xOf = (ratio) => Math.round(left + (ratio / highest) * (width - left - right));
  const end = top + bars.length * row;

  const grid = Array.from({ length: highest + 1 }, (_, ratio) => [
    line(xOf(ratio), top, xOf(ratio), end, ratio === 1 ? COLOURS.ink : COLOURS.grid),
    label(xOf(ratio), end + 18, ratio === 1 ? 'Flink' : `${ratio}×`, 'middle'),
  ]);
  const rows = bars.map(({ workload, ratio }, index) => {
    const middle = top + (index + 0.5) * row;
    const colour = workload.keepsState ? COLOURS.keyed : COLOURS.stateless;
    const target = xOf(cpuTargetOf(workload));
    return [
      label(left - 8, middle + 4, workload.name, 'end'),
      `<rect x="${left}" y="${middle - bar / 2}" width="${xOf(ratio.median) - left}" height="${bar}" fill="${colour}"/>`,
      line(xOf(ratio.min), middle, xOf(ratio.max), middle, COLOURS.ink),
      line(target, middle - row / 2, target, middle + row / 2, COLOURS.ink, ' stroke-dasharray="2"'),
      label(width - 8, middle + 4, showRatio(ratio.median), 'end'),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${end + bottom}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    label(left, 22, "Records per CPU-second, as a ratio to Flink's"),
    label(left, 42, 'Blue: stateless. Green: keyed. Dashes: the target of the mean. Line: the range.'),
    ...grid.flat(),
    ...rows.flat(),
    '</svg>\n',
  ].join('\n');
}
