import { LAG_COLOURS, figure, graph } from '../panels.js';
import { EMPTY, now, quantileBy, rate, rateBy } from './queries.js';

export const keepingUp = () => [
  figure({
    title: 'Lag',
    about: 'How long the oldest record whose output is not delivered has waited.',
    unit: 's',
    query: `max(${now('millrace_source_lag_seconds')})`,
    colours: LAG_COLOURS,
  }),
  figure({
    title: 'Backlog',
    about: 'Records whose output is not delivered yet.',
    unit: 'short',
    query: `sum(${now('millrace_source_lag_records')})`,
  }),
  figure({
    title: 'Read',
    about: 'Records a second, from all sources.',
    unit: 'cps',
    query: `sum(${rate('millrace_source_records_total')})`,
  }),
  figure({
    title: 'Written',
    about: 'Records a second, to all sinks.',
    unit: 'cps',
    query: `sum(${rate('millrace_sink_records_total')})`,
  }),
  figure({
    title: 'Running',
    about: 'Processes that are at work. Standbys and those that restore do not count.',
    unit: 'short',
    query: `sum(${now('millrace_phase', 'phase="running"')})`,
    base: 'red',
    colours: { green: 1 },
  }),
  figure({
    title: 'Restarts',
    about: 'Processes that started again at the same address, in the time shown.',
    unit: 'short',
    query: `sum(changes(${now('process_start_time_seconds')}[$__range]))`,
    colours: { orange: 1, red: 3 },
  }),
  graph({
    title: 'Lag by table',
    about: 'A job keeps up if this stays flat. If it rises by a second each second, a partition does not move at all.',
    unit: 's',
    queries: [['{{table}}', `max by (table) (${now('millrace_source_lag_seconds')})`]],
    empty: EMPTY.kafkaSource,
  }),
  graph({
    title: 'Partitions furthest behind',
    about: 'The ten largest backlogs, in records. One far above the others is a hot partition, or a paused one.',
    unit: 'short',
    queries: [
      ['{{topic}}/{{partition}}', `topk(10, max by (topic, partition) (${now('millrace_source_lag_records')}))`],
    ],
    empty: EMPTY.kafkaSource,
  }),
  graph({
    title: 'End-to-end latency',
    about: "From a record's Kafka timestamp until its output is delivered, or it has become state.",
    unit: 's',
    queries: [
      ['{{table}} median', quantileBy('table', 0.5, 'millrace_end_to_end_latency_seconds')],
      ['{{table}} 99%', quantileBy('table', 0.99, 'millrace_end_to_end_latency_seconds')],
    ],
    empty: EMPTY.kafkaSource,
  }),
  graph({
    title: 'Records',
    about: 'Read from each source, and delivered to each sink.',
    unit: 'cps',
    queries: [
      ['from {{table}}', rateBy('table', 'millrace_source_records_total')],
      ['to {{table}}', rateBy('table', 'millrace_sink_records_total')],
    ],
  }),
  graph({
    title: 'Bytes',
    about: 'Read from each source, and delivered to each sink, before compression.',
    unit: 'binBps',
    queries: [
      ['from {{table}}', rateBy('table', 'millrace_source_bytes_total')],
      ['to {{table}}', rateBy('table', 'millrace_sink_bytes_total')],
    ],
  }),
  graph({
    title: 'Processes by phase',
    about: 'Only a process that is running reads. A standby takes over when one of those ends.',
    unit: 'short',
    queries: [['{{phase}}', `sum by (phase) (${now('millrace_phase')})`]],
    isStacked: true,
  }),
];
