import { graph } from '../panels.js';
import { EMPTY, now, quantileBy, rate, rateBy } from './queries.js';

export const bottleneck = () => [
  graph({
    title: 'Reading waits for',
    about: 'Start here. If the job lags and waits for nothing, its input does not come fast enough.',
    unit: 'percentunit',
    queries: [['{{cause}}', `max by (cause) (${rate('millrace_backpressure_seconds_total')})`]],
  }),
  graph({
    title: 'Threads at work',
    about: 'If all workers are full, add workers and cores. If only one is, it owns a hot key.',
    unit: 'percentunit',
    queries: [
      ['{{instance}} worker {{worker}}', rate('millrace_worker_busy_seconds_total')],
      ['{{instance}} main', rate('millrace_main_thread_busy_seconds_total')],
    ],
  }),
  graph({
    title: 'Operators at work',
    about: 'An operator that is always at work is the one that the others wait for.',
    unit: 'percentunit',
    queries: [['{{operator}}', `max by (operator) (${rate('millrace_stage_busy_seconds_total')})`]],
    empty: EMPTY.state,
  }),
  graph({
    title: 'Time to deliver a batch',
    about: 'From handing a batch to a sink until all of it is delivered: the 99th percentile.',
    unit: 's',
    queries: [['{{table}}', quantileBy('table', 0.99, 'millrace_sink_delivery_seconds')]],
  }),
  graph({
    title: 'Broker round trips',
    about: "The mean time that each broker takes to answer a sink's request, and how much of that its quota adds.",
    unit: 's',
    queries: [
      ['broker {{broker}}', 'millrace_broker_round_trip_seconds_total'],
      ['broker {{broker}}, throttled', 'millrace_broker_throttled_seconds_total'],
    ].map(([legend, total]) => [
      legend,
      `${rateBy('broker', total)} / ${rateBy('broker', 'millrace_broker_requests_total')}`,
    ]),
    empty: EMPTY.kafkaSink,
  }),
  graph({
    title: 'Bytes in flight',
    about: "Reading waits at the limit. A sink's 'properties.buffer.memory' sets it.",
    unit: 'bytes',
    queries: [
      ['{{instance}}', now('millrace_in_flight_bytes')],
      ['limit', `max(${now('millrace_in_flight_limit_bytes')})`],
    ],
  }),
  graph({
    title: 'Tasks that wait for a worker',
    about: 'A full worker has one at hand, and one more for each operator that waits for it.',
    unit: 'short',
    queries: [['{{instance}}', `sum by (instance) (${now('millrace_worker_queued_tasks')})`]],
  }),
  graph({
    title: 'CPU',
    about:
      'Cores in use. If workers are full while this stays below their number, the machine or its quota is the limit.',
    unit: 'short',
    queries: [['{{instance}}', rate('process_cpu_seconds_total')]],
  }),
  graph({
    title: 'Time of a checkpoint',
    about: 'From its barrier to its commit.',
    unit: 's',
    queries: [
      ['mean', `sum(${rate('millrace_checkpoint_seconds_total')}) / sum(${rate('millrace_checkpoints_total')})`],
      ['last', `max(${now('millrace_last_checkpoint_duration_seconds')})`],
    ],
    empty: EMPTY.checkpoints,
  }),
  graph({
    title: 'Memory',
    about: 'The heaps hold state and garbage, so the low points are the state. Past the limit, the job stops.',
    unit: 'bytes',
    queries: [
      ['{{instance}} resident', now('process_resident_memory_bytes')],
      ['{{instance}} heaps', now('millrace_state_heap_bytes')],
      ['limit of state', `min(${now('millrace_state_limit_bytes')})`],
    ],
  }),
  graph({
    title: 'Keys in state',
    about: 'A line that only rises is state that nothing frees.',
    unit: 'short',
    queries: [['{{operator}}', `max by (operator) (${now('millrace_state_keys')})`]],
    empty: EMPTY.state,
  }),
  graph({
    title: 'Bytes into state and checkpoints',
    about: 'The rows that each operator takes, and what checkpoints write to Kafka.',
    unit: 'binBps',
    queries: [
      ['{{operator}}', rateBy('operator', 'millrace_stage_input_bytes_total')],
      ['checkpoints', `sum(${rate('millrace_checkpoint_bytes_total')})`],
    ],
  }),
];
