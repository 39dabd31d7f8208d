import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { JobStats } from '#dist/runtime/job-stats.js';
import { jobMetrics } from '#dist/runtime/metrics.js';
import { promtool } from '../../tools/prometheus.js';
import { projectRoot } from '../../tools/shell.js';
import { dashboardFiles } from '../../tools/write-dashboards.js';
import { grafanaPath, queriesOf, readDashboard } from '../support/dashboards.js';

const read = (path) => readFileSync(path, 'utf8');
const capturesOf = (text, pattern) => [...text.matchAll(pattern)].map(([, captured]) => captured);

const RULES = read(grafanaPath('prometheus', 'alerts.yml'));
const RUNBOOK = read(join(projectRoot, 'docs', 'runbook.md'));
const ALERTS = capturesOf(RULES, /- alert: (\w+)/g);
const DASHBOARDS = readdirSync(grafanaPath('dashboards')).map((file) => readDashboard(file.replace('.json', '')));

test("the dashboards are those that their code makes; if not, run 'make docs'", () => {
  for (const { path, expected } of dashboardFiles()) assert.ok(read(path) === expected, path);
});

test('each panel says what it shows, and lies on the grid without covering another', () => {
  for (const { panels } of DASHBOARDS) {
    const taken = new Set();
    for (const { type, title, description, gridPos } of panels) {
      const { x, y, w, h } = gridPos;
      assert.ok(type === 'row' || description, title);
      assert.ok(x + w <= 24, title);
      for (let cell = 0; cell < w * h; cell++) {
        const place = `${x + (cell % w)},${y + Math.floor(cell / w)}`;
        assert.not.ok(taken.has(place), title);
        taken.add(place);
      }
    }
  }
});

test('the dashboards, the alerts and the runbook name only metrics that exist', () => {
  const stats = new JobStats({ sources: [], sinks: [], stages: [] });
  const declared = jobMetrics({ name: '', sources: [], stats }).map(({ name }) => name);
  const queries = DASHBOARDS.flatMap(queriesOf).map(({ expr }) => expr);
  const named = capturesOf([...queries, RULES, RUNBOOK].join(' '), /\b((?:millrace|process)_\w+?)(?:_bucket)?\b/g);
  assert.ok(named.length > 50);
  assert.equal(
    named.filter((name) => !declared.includes(name)),
    [],
  );
});

test("promtool passes Prometheus's configuration and the rules", () => {
  const { status, output } = promtool(['check', 'config', grafanaPath('prometheus', 'prometheus.yml')]);
  assert.is(status, 0, output);
  assert.match(output, `${ALERTS.length} rules found`);
});

test('each alert fires and stays quiet when it should', () => {
  const path = grafanaPath('prometheus', 'alerts.test.yml');
  const { status, output } = promtool(['test', 'rules', path]);
  assert.is(status, 0, output);
  const testedBy = (pattern) => [...new Set(capturesOf(read(path), pattern))];
  assert.equal(testedBy(/alertname: (\w+)\s+exp_alerts:\s+- /g), ALERTS);
  assert.equal(testedBy(/alertname: (\w+), exp_alerts: \[\]/g), ALERTS);
});

test('each alert links to its own entry in the runbook', () => {
  const links = ALERTS.map((alert) => `docs/runbook.md#${alert.toLowerCase()}`);
  assert.equal(capturesOf(RULES, /runbook_url: (\S+)/g), links);
  assert.equal(capturesOf(RUNBOOK, /^#+ (Millrace\w+)$/gm), ALERTS);
});

test.run();
