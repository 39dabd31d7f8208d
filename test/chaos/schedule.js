import { Random } from '../parity/expressions/random.js';
import { BROKER_KILL, JOB_FAULTS } from './faults.js';

/** The last fault of each round kills a broker. */
const FAULTS_PER_ROUND = 40;

/** Every kind comes once before any comes again, so no job runs out of processes. */
function* dealtFaults(kinds, random) {
  for (;;) {
    const deck = [...kinds];
    while (deck.length > 0) yield deck.splice(random.between(0, deck.length - 1), 1)[0];
  }
}

/**
 * Each job takes its next fault as soon as it has recovered from its last, until there have been `count` in all.
 * The seed fixes each job's faults and their order; how far each job gets depends on timing.
 */
export const seededSchedule = (count, isChosen) => async (trial) => {
  const kinds = Object.keys(JOB_FAULTS).filter(isChosen);
  const decks = trial.jobs.map(({ name }) => dealtFaults(kinds, new Random(`${trial.seed}/${name}/kinds`)));
  const brokerKills = isChosen(BROKER_KILL) ? 1 : 0;
  const roundSize = kinds.length === 0 ? brokerKills : FAULTS_PER_ROUND;
  for (let left = count; left > 0; left -= roundSize) {
    let toDeal = Math.min(left, roundSize) - brokerKills;
    await Promise.all(
      trial.jobs.map(async (job, index) => {
        while (!job.isGivenUp && toDeal-- > 0) await trial.inject(job, decks[index].next().value);
      }),
    );
    if (brokerKills > 0) await trial.killBroker();
  }
};
