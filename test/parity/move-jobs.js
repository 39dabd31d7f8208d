// Moves running jobs from real Flink to Millrace, with their scripts unchanged.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { flinkArguments } from '../../tools/flink.js';
import { startBroker } from '../../tools/kafka-broker.js';
import { Cluster } from '../support/kafka.js';
import { scratchFile } from '../support/millrace.js';
import { MOVE_KINDS, prepareMove } from '../support/moves.js';

const exactlyOnce = (prefix) => ({
  'sink.delivery-guarantee': 'exactly-once',
  'sink.transactional-id-prefix': prefix,
  'properties.transaction.timeout.ms': 60_000,
});

async function runOnFlinkUntilCaughtUp(moves) {
  const file = scratchFile(moves.map(({ script }) => script).join('\n'));
  const flink = spawn('java', ['-XX:TieredStopAtLevel=1', ...flinkArguments([file])], { stdio: 'inherit' });
  const ended = once(flink, 'exit');
  try {
    for (const move of moves) await move.untilCaughtUp();
  } finally {
    flink.kill('SIGKILL');
    await ended;
  }
}

/** Gives whether the two engines together wrote each row once. */
export async function moveJobs() {
  const cluster = new Cluster((await startBroker()).bootstrap);
  const moves = [];
  for (const name of MOVE_KINDS) moves.push(await prepareMove(name, { cluster, name, sink: exactlyOnce(name) }));
  await runOnFlinkUntilCaughtUp(moves);

  let failed = 0;
  for (const [index, move] of moves.entries()) {
    const { written, expected } = await move.takeOver();
    const isSame = isDeepStrictEqual(written, expected);
    const what = `a ${MOVE_KINDS[index]} job that moves from Flink`;
    console.log(isSame ? `same (${written.length} rows): ${what}` : `DIFFERS: ${what}\n${written.join('\n')}`);
    if (!isSame) failed++;
  }
  console.log(`${moves.length - failed} passed, ${failed} failed`);
  return failed === 0;
}
