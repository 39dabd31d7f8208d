import * as assert from 'uvu/assert';
import { uniqueName } from './broker.js';
import { copyJob } from './copy-job.js';
import { Cluster } from './kafka.js';
import { start } from './millrace.js';

export const EXACTLY_ONCE = { 'sink.delivery-guarantee': 'exactly-once' };

const PROMPT_CHECKPOINTS = "SET 'execution.checkpointing.interval' = '100 ms';";

/** A copy job with a name, whose output is read as `read_committed`. */
export async function namedJob(topics) {
  const job = await copyJob(topics);
  const name = uniqueName('job');
  const reader = new Cluster(job.cluster.bootstrap, { 'isolation.level': 'read_committed' });
  const rowsIn = async (topic) => (await reader.readValues(topic)).map((value) => JSON.parse(value));
  const startNamed = (script, flags = []) => start(PROMPT_CHECKPOINTS + script, ['--name', name, ...flags]);
  return {
    ...job,
    name,
    reader,
    start: startNamed,
    rows: () => rowsIn(job.output),
    ids: async () => (await rowsIn(job.output)).map(({ id }) => id),
    async runToEnd(script, flags) {
      const run = await startNamed(script, flags).ended;
      assert.is(run.status, 0, run.stderr);
      return run;
    },
  };
}

export async function untilSaid(run, pattern) {
  await run.until(`it says ${pattern}`, () => pattern.test(run.stderr));
  return run;
}

export async function stopCleanly(run) {
  assert.is((await run.signal('SIGTERM')).status, 0, run.stderr);
}
