// What the committed dashboards ask of Prometheus.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../tools/shell.js';

export const grafanaPath = (...parts) => join(projectRoot, 'grafana', ...parts);

export const readDashboard = (name) => JSON.parse(readFileSync(grafanaPath('dashboards', `${name}.json`), 'utf8'));

/** Each query of each panel, with the titles of its row and its panel. */
export function queriesOf({ panels }) {
  let row;
  return panels.flatMap(({ type, title, targets }) => {
    if (type !== 'row') return targets.map(({ expr, legendFormat }) => ({ row, panel: title, expr, legendFormat }));
    row = title;
    return [];
  });
}
