import { JOB_UID } from './job-dashboard.js';
import { LAG_COLOURS, dashboardOf, figure, graph, ranking } from './panels.js';

const rate = (metric) => `rate(${metric}[$__rate_interval])`;

const LAG = 'max by (pipeline) (millrace_source_lag_seconds)';
const READ = `sum by (pipeline) (${rate('millrace_source_records_total')})`;
const RUNNING = 'sum by (pipeline) (millrace_phase{phase="running"})';
const CORES = `sum by (pipeline) (${rate('process_cpu_seconds_total{pipeline!=""}')} and on (job, instance) millrace_info)`;
const MEMORY = 'sum by (pipeline) (process_resident_memory_bytes and on (job, instance) millrace_info)';

const figures = () => [
  figure({ title: 'Jobs', about: 'Those that Prometheus scrapes now.', unit: 'short', query: `count(${RUNNING})` }),
  figure({
    title: 'Not running',
    about: 'Jobs that are scraped, but none of whose processes is at work.',
    unit: 'short',
    query: `sum(${RUNNING} == bool 0)`,
    colours: { red: 1 },
  }),
  figure({
    title: 'Lagging',
    about: `Jobs that are more than ${LAG_COLOURS.orange} seconds behind.`,
    unit: 'short',
    query: `sum(${LAG} > bool ${LAG_COLOURS.orange})`,
    colours: { orange: 1 },
  }),
  figure({ title: 'Read', about: 'Records a second, by all jobs.', unit: 'cps', query: `sum(${READ})` }),
  figure({ title: 'Cores', about: 'In use by all jobs.', unit: 'short', query: `sum(${CORES})` }),
  figure({ title: 'Memory', about: 'Resident, of all jobs.', unit: 'bytes', query: `sum(${MEMORY})` }),
];

const LINK_TO_JOB = {
  title: "The job's dashboard",
  url: `/d/${JOB_UID}?var-pipeline=\${__value.raw:percentencode}&\${datasource:queryparam}&\${__url_time_range}`,
};

const jobs = () =>
  ranking({
    title: 'Jobs by lag',
    about:
      'Seconds compare jobs where records cannot: a backlog of a million is a moment for one, and a day for another.',
    height: 12,
    columns: [
      { name: 'Lag', unit: 's', query: LAG, colours: LAG_COLOURS },
      { name: 'Backlog', unit: 'short', query: 'sum by (pipeline) (millrace_source_lag_records)' },
      { name: 'Read', unit: 'cps', query: READ },
      { name: 'Running', unit: 'short', query: RUNNING },
      {
        name: 'Held back',
        unit: 'percentunit',
        query: `max by (pipeline) (sum without (cause) (${rate('millrace_backpressure_seconds_total')}))`,
        colours: { orange: 0.8 },
      },
      {
        name: 'State, of its limit',
        unit: 'percentunit',
        query: 'max by (pipeline) (millrace_state_heap_bytes / millrace_state_limit_bytes)',
        colours: { orange: 0.8 },
      },
      { name: 'Cores', unit: 'short', query: CORES },
      { name: 'Memory', unit: 'bytes', query: MEMORY },
    ],
  }).overrideByName('pipeline', [
    { id: 'displayName', value: 'Job' },
    { id: 'links', value: [LINK_TO_JOB] },
  ]);

const graphs = () => [
  graph({
    title: 'Lag',
    about: 'The ten jobs that are furthest behind at each time.',
    unit: 's',
    queries: [['{{pipeline}}', `topk(10, ${LAG})`]],
    width: 12,
  }),
  graph({
    title: 'Records read',
    about: 'The ten busiest jobs at each time.',
    unit: 'cps',
    queries: [['{{pipeline}}', `topk(10, ${READ})`]],
    width: 12,
  }),
];

export const fleetDashboard = () =>
  dashboardOf({
    uid: 'millrace-fleet',
    title: 'Millrace fleet',
    about: 'All jobs, ranked by their lag in seconds.',
    rows: { Now: [...figures(), jobs()], 'Over time': graphs() },
  });
