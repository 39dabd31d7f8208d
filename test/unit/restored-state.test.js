// Whatever the cuts, the workers, the size of records and compaction, a restored job gives the rows of an unbroken one.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { plan } from '../support/offline.js';
import { play, uninterrupted } from '../support/simulated/restarts.js';
import { World } from '../support/simulated/world.js';
import { QUERIES, recordAt, scriptFor } from '../support/stateful-queries.js';

const SEEDS = Number(process.env.SEEDS ?? 2);
const ROUNDS = 5;

function stepsOf(job, seed, maxWorkers) {
  const chance = new World(seed);
  const below = (limit) => chance.below(limit);
  const restart = () => ({
    restart: { workers: 1 + below(maxWorkers), chunkBytes: chance.pick([256, 700, 1 << 19]), maxFetchRecords: 20 },
    compacts: below(2) === 0,
  });
  const steps = [restart()];
  let place = 0;
  for (let round = 0; round < ROUNDS; round++) {
    if (round === ROUNDS - 1 || (round > 0 && below(2) === 0)) steps.push(restart());
    for (const [topic] of job.sourceEndpoints.map(({ topics }) => topics))
      steps.push({ topic, records: Array.from({ length: 1 + below(9) }, () => recordAt(topic, place++, below)) });
  }
  return steps;
}

async function linesOf(job, steps, seed) {
  const played = await play(job, steps, seed);
  assert.ok(played.process.hasEnded);
  assert.is(played.process.failure, undefined);
  return played.lines();
}

for (const [name, query] of Object.entries(QUERIES)) {
  test(`restarts do not show in the rows of ${name}`, async () => {
    const job = plan(scriptFor(query));
    for (let seed = 1; seed <= SEEDS; seed++) {
      // Only one worker gives the rows of different keys in a fixed order.
      const isAlone = seed % 2 === 1;
      const steps = stepsOf(job, seed, isAlone ? 1 : 3);
      const [restored, unbroken] = [await linesOf(job, steps, seed), await linesOf(job, uninterrupted(steps), seed)];
      assert.ok(unbroken.length > 0);
      assert.equal(isAlone ? restored : restored.sort(), isAlone ? unbroken : unbroken.sort(), `seed ${seed}`);
    }
  });
}

test.run();
