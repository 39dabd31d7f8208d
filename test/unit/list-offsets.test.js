import Kafka from 'node-rdkafka';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { offsetsAtEnd, resolveOffsets } from '#dist/io/kafka/offsets.js';

const { ERRORS } = Kafka.CODES;
const PARTITION = { topic: 'orders', partition: 0 };

/** A real broker shows these errors only in a race, so this one gives them in turn, and then an offset. */
function failingWith(...codes) {
  function offsetsForTimes(_times, _timeout, done) {
    const code = codes.shift();
    if (code === undefined) done(null, [{ ...PARTITION, offset: 7 }]);
    else done({ code, message: 'no' });
  }
  return { offsetsForTimes, committed: offsetsForTimes };
}

test('offsets are asked for again while a partition has no leader', async () => {
  const consumer = failingWith(ERRORS.ERR_NOT_LEADER_FOR_PARTITION, ERRORS.ERR_LEADER_NOT_AVAILABLE);
  assert.equal(await offsetsAtEnd(consumer, [PARTITION], 'latest'), [7]);
});

test('so they are when only one partition says so, which node-rdkafka gives as a bare text', async () => {
  const answers = [new Error('Broker: Leader epoch is newer than broker epoch'), { ...PARTITION, offset: 7 }];
  const consumer = { offsetsForTimes: (_times, _timeout, done) => done(null, [answers.shift()]) };
  assert.equal(await offsetsAtEnd(consumer, [PARTITION], 'latest'), [7]);
});

test("a group's offsets are asked for again while it has no coordinator", async () => {
  const consumer = failingWith(ERRORS.ERR_NOT_COORDINATOR, ERRORS.ERR_COORDINATOR_LOAD_IN_PROGRESS);
  const endpoint = { groupId: 'billing', start: { mode: 'group-offsets' } };
  assert.equal(await resolveOffsets(consumer, [PARTITION], endpoint, 'start'), [7]);
});

test('any other error ends the request', async () => {
  const consumer = failingWith(ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED);
  const outcome = await offsetsAtEnd(consumer, [PARTITION], 'latest').catch(({ message }) => message);
  assert.is(outcome, "cannot list the offsets of topic 'orders': no");
});

test.run();
