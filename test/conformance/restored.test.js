// Every case with state, once more: killed in the middle of its input, and restored with another number of workers.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ScriptError } from '#dist/sql/script-error.js';
import { plan } from '../support/offline.js';
import { play, uninterrupted } from '../support/simulated/restarts.js';
import { comparable, parseRecord, readCases, scriptOf } from './case-file.js';

const folder = process.env.CASES ?? fileURLToPath(new URL('cases', import.meta.url));
const WORKER_COUNTS = [
  [1, 2],
  [2, 1],
  [3, 2],
];

function statefulJobOf(testCase) {
  if (testCase.error?.kind === 'refused') return undefined;
  try {
    const job = plan(scriptOf(testCase, { bootstrap: '127.0.0.1:1' }));
    return job.state.length > 0 ? job : undefined;
  } catch (error) {
    if (error instanceof ScriptError) return undefined;
    throw error;
  }
}

function stepsOf(testCase, [before, after]) {
  const inputs = Object.entries(testCase.in).map(([topic, lines]) => [topic, lines.map(parseRecord)]);
  const halves = (cut) => inputs.map(([topic, records]) => ({ topic, records: cut(records, records.length >> 1) }));
  return [
    { restart: { workers: before } },
    ...halves((records, middle) => records.slice(0, middle)),
    { restart: { workers: after }, compacts: true },
    ...halves((records, middle) => records.slice(middle)),
  ];
}

function outcomeOf({ process, cluster }, { out, flags }) {
  assert.ok(process.hasEnded, 'the job has not ended');
  return process.failure?.message ?? Object.keys(out).map((topic) => comparable(cluster.committed(topic), flags));
}

readdirSync(folder)
  .flatMap((name) => readCases(join(folder, name)))
  .forEach((testCase, index) => {
    const job = statefulJobOf(testCase);
    if (job === undefined) return;
    test(`${testCase.id}, restored midway`, async () => {
      const steps = stepsOf(testCase, WORKER_COUNTS[index % WORKER_COUNTS.length]);
      const played = await play(job, steps);
      // A job over VALUES alone, or one that is meant to fail, may be over before its middle.
      if (testCase.error === undefined && Object.keys(testCase.in).length > 0)
        assert.match(played.world.story.join('\n'), 'resumes from checkpoint');
      const restored = outcomeOf(played, testCase);
      const recorded = Object.values(testCase.out).map((lines) => comparable(lines.map(parseRecord), testCase.flags));
      if (testCase.error === undefined && isDeepStrictEqual(restored, recorded)) return;
      // Flink had all the input at once. In halves, a watermark passes between them, and tables meet in another order.
      const reference = outcomeOf(await play(job, uninterrupted(steps)), testCase);
      assert.is(typeof reference === 'string', testCase.error !== undefined, `the job ends with: ${reference}`);
      assert.equal(restored, reference);
    });
  });

test.run();
