// `make docs`: writes grafana/dashboards/ from the code in grafana/src/.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fleetDashboard } from '../grafana/src/fleet-dashboard.js';
import { jobDashboard } from '../grafana/src/job-dashboard.js';
import { projectRoot } from './shell.js';

/** Each file, and what it should hold. */
export const dashboardFiles = () =>
  Object.entries({ job: jobDashboard(), fleet: fleetDashboard() }).map(([name, dashboard]) => ({
    path: join(projectRoot, 'grafana', 'dashboards', `${name}.json`),
    expected: `${JSON.stringify(dashboard, undefined, 2)}\n`,
  }));

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const { path, expected } of dashboardFiles()) writeFileSync(path, expected);
}
