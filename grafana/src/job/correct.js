import { graph } from '../panels.js';
import { EMPTY, now, rate, rateBy } from './queries.js';

const increase = (metric) => `sum(increase(${now(metric)}[$__rate_interval]))`;

export const correct = () => [
  graph({
    title: 'Bad records',
    about:
      'Records that the job could not read and went on after. Its log has the first of each kind, with its offset.',
    unit: 'cps',
    queries: [
      ['{{table}}: dead letters', rateBy('table', 'millrace_source_dead_letters_total')],
      ['{{table}}: dropped', rateBy('table', 'millrace_source_dropped_records_total')],
      ['{{table}}: fields read as NULL', rateBy('table', 'millrace_source_nulled_fields_total')],
    ],
  }),
  graph({
    title: 'Other losses',
    about: 'Offsets that retention removed before they were read, and what is dropped because Flink drops it.',
    unit: 'cps',
    queries: [
      ['{{table}}: gone from the log', rateBy('table', 'millrace_source_lost_offsets_total')],
      ['{{table}}: without a key', rateBy('table', 'millrace_source_keyless_records_total')],
      ['{{table}}: cut after one row', rateBy('table', 'millrace_source_cut_records_total')],
      ['{{table}}: NULL in a NOT NULL column', rateBy('table', 'millrace_sink_dropped_rows_total')],
    ],
  }),
  graph({
    title: 'Late rows',
    about: 'Rows dropped because the watermark had passed them. One row dated in the future makes all others late.',
    unit: 'cps',
    queries: [['{{operator}}', rateBy('operator', 'millrace_late_rows_total')]],
    empty: EMPTY.state,
  }),
  graph({
    title: 'Watermarks behind the clock',
    about: 'Results wait for these. Below zero, a row was dated in the future.',
    unit: 's',
    queries: [
      ['{{table}}', `time() - max by (table) (${now('millrace_source_watermark_seconds')})`],
      ['{{operator}}', `time() - max by (operator) (${now('millrace_stage_watermark_seconds')} != 0)`],
    ],
    empty: EMPTY.watermark,
  }),
  graph({
    title: 'Partitions that hold the watermark',
    about: 'How far the five slowest active partitions are behind the clock. Idle ones hold nothing back.',
    unit: 's',
    queries: [
      [
        '{{topic}}/{{partition}}',
        `topk(5, time() - min by (topic, partition) (${now('millrace_source_partition_watermark_seconds')} ` +
          `and ignoring (state) ${now('millrace_source_partition_state', 'state="active"')}))`,
      ],
    ],
    empty: EMPTY.watermark,
  }),
  graph({
    title: 'Partitions by state',
    about:
      'One that is waiting has given no row yet, and holds the watermark at its start. A paused one ran too far ahead.',
    unit: 'short',
    queries: [['{{table}}: {{state}}', `sum by (table, state) (${now('millrace_source_partition_state')})`]],
    isStacked: true,
    empty: EMPTY.watermark,
  }),
  graph({
    title: 'Age of the last checkpoint',
    about: 'A restart goes back this far. Exactly-once output is not visible before its checkpoint.',
    unit: 's',
    queries: [
      [
        '{{instance}}',
        `time() - ${now('millrace_last_checkpoint_timestamp_seconds')} ` +
          `and ignoring (phase) ${now('millrace_phase', 'phase="standby"')} == 0`,
      ],
    ],
    empty: EMPTY.checkpoints,
  }),
  graph({
    title: 'Checkpoints',
    about: 'After one that failed, the process goes back to the one before.',
    unit: 'cps',
    queries: [
      ['committed', `sum(${rate('millrace_checkpoints_total')})`],
      ['failed', `sum(${rate('millrace_checkpoint_failures_total')})`],
    ],
  }),
  graph({
    title: 'Recoveries, rebalances and slots',
    about: 'A fault sends a process back to its last checkpoint. Slots are shared out anew when one comes or goes.',
    unit: 'short',
    queries: [
      ['recoveries', increase('millrace_recoveries_total')],
      ['rebalances', increase('millrace_rebalances_total')],
      ['slots of {{instance}}', now('millrace_owned_slots')],
    ],
  }),
];
