import type { BrokerCounts } from '../../io/kafka/broker-stats.js';
import { BOTTLENECKS, type WorkerStats } from '../measures.js';
import { Group, type Metric, type Observed, sinksOf, stagesOf, wholeOf } from './declare.js';

export function workMetrics(job: Observed): Metric[] {
  const [whole, stages] = [wholeOf(job), stagesOf(job)];
  const labelsOf = (_: WorkerStats, worker: number) => ({ worker });
  const workers = new Group(['worker'], () => job.stats.workers, labelsOf);
  return [
    whole.split(
      'millrace_backpressure_seconds_total',
      'Time for which reading waited. The cause is sinks, stages, workers or rate_limit.',
      ['cause'],
      ({ backPressure }) => BOTTLENECKS.map((cause) => [{ cause }, backPressure.by[cause].seconds]),
    ),
    whole.each(
      'millrace_in_flight_bytes',
      'Bytes read or computed, and not yet delivered.',
      ({ inFlightBytes }) => inFlightBytes,
    ),
    whole.each(
      'millrace_in_flight_limit_bytes',
      'The bytes in flight at which reading waits.',
      ({ budgetBytes }) => budgetBytes,
    ),
    workers.each(
      'millrace_worker_busy_seconds_total',
      'Time for which a worker had a task.',
      ({ busy }) => busy.seconds,
    ),
    workers.each(
      'millrace_worker_queued_tasks',
      'Tasks that wait for a worker, behind the one that it runs.',
      ({ tasks }) => Math.max(tasks - 1, 0),
    ),
    workers.each(
      'millrace_worker_task_age_seconds',
      'How long a worker has been at its present task.',
      ({ taskSeconds }) => taskSeconds,
    ),
    whole.each(
      'millrace_main_thread_busy_seconds_total',
      'Time for which the thread that moves the batches was at work.',
      () => performance.eventLoopUtilization().active / 1000,
    ),
    stages.each(
      'millrace_stage_busy_seconds_total',
      'Time for which an operator had a task on any worker.',
      ({ busy }) => busy.seconds,
    ),
    stages.each(
      'millrace_stage_input_bytes_total',
      'Bytes of the rows that an operator has taken.',
      ({ inputBytes }) => inputBytes,
    ),
  ];
}

export function deliveryMetrics(job: Observed): Metric[] {
  const labelsOf = ({ table, broker }: BrokerCounts) => ({ table, broker });
  const brokers = new Group(['table', 'broker'], () => job.stats.brokers?.counts ?? [], labelsOf);
  return [
    sinksOf(job).histogram(
      'millrace_sink_delivery_seconds',
      'From handing a batch to a sink until all of it is delivered.',
      ({ deliveryTime }) => deliveryTime,
    ),
    brokers.each(
      'millrace_broker_requests_total',
      'Requests of a Kafka sink, or of checkpoints, that a broker has answered.',
      ({ requests }) => requests,
    ),
    brokers.each(
      'millrace_broker_round_trip_seconds_total',
      'The time that those answers took.',
      ({ roundTripSeconds }) => roundTripSeconds,
    ),
    brokers.each(
      'millrace_broker_throttled_seconds_total',
      "Time for which a broker's quota held those requests back.",
      ({ throttledSeconds }) => throttledSeconds,
    ),
  ];
}
