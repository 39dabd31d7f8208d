import { startBroker } from '../../tools/kafka-broker.js';
import { Cluster } from './kafka.js';

/** So that a test need not wait long for retention or compaction. */
const PROMPT_CLEANING = {
  'log.initial.task.delay.ms': 0,
  'log.retention.check.interval.ms': 1000,
  'log.cleaner.backoff.ms': 500,
};

let starting;
let nameCount = 0;

/** The real Apache Kafka that all tests of a lane share. It starts when it is first asked for, and ends with the lane. */
export async function sharedBroker() {
  starting ??= startBroker({ properties: PROMPT_CLEANING, isFrugal: true }).then(async (broker) => {
    broker.process.unref();
    const cluster = new Cluster(broker.bootstrap);
    await cluster.untilCoordinated();
    return { ...broker, cluster };
  });
  return starting;
}

export const uniqueName = (stem) => `${stem}-${nameCount++}`;

export async function whilePaused(broker, during) {
  broker.process.kill('SIGSTOP');
  try {
    await during();
  } finally {
    broker.process.kill('SIGCONT');
  }
}
