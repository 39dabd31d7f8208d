import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { range } from '../support/copy-job.js';
import { plan, runPlan } from '../support/offline.js';
import { AGGREGATES, aggregatesOf, changesOf, compare, groupsOf, sortedBy, tables } from '../support/streams.js';

const MINI_BATCH = "SET 'table.exec.mini-batch.enabled' = 'true';";
const COMPACT = "SET 'table.exec.deduplicate.mini-batch.compact-changes-enabled' = 'true';";
const COUNTS = 'SELECT k, COUNT(*) FROM a GROUP BY k';
const LATEST =
  'SELECT k, t FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY k ORDER BY ts DESC) AS place FROM a) WHERE place = 1';

/** Of one batch of input, whose rows have these keys. */
function changes(settings, query, keys) {
  const a = keys.map((k, t) => JSON.stringify({ k, t }));
  return changesOf(runPlan(plan(settings + tables() + query), { a })).map((change) => change.join(' '));
}

test('a mini-batch gives one change for each group, in the order of their last rows', () => {
  assert.equal(changes(MINI_BATCH, COUNTS, [7, 8, 7, 7]), ['+I 8 1', '+I 7 3']);
  assert.equal(changes('', COUNTS, [7, 7]), ['+I 7 1', '-U 7 1', '+U 7 2']);
});

test('a group that comes and goes within a mini-batch is never seen', () => {
  const query = 'SELECT n, COUNT(*) FROM (SELECT v, COUNT(*) AS n FROM loose GROUP BY v) GROUP BY n';
  const loose = [
    { op: 'c', after: { v: 1 } },
    { op: 'c', after: { v: 2 } },
    { op: 'd', before: { v: 1 } },
  ];
  const inputs = { loose: loose.map((event) => JSON.stringify(event)) };
  assert.equal(changesOf(runPlan(plan(MINI_BATCH + tables() + query), inputs)), [['+I', 1, 1]]);
});

test('a mini-batch of many keys ends early, and the next one updates what it has sent', () => {
  const ofFirstKey = changes(MINI_BATCH, COUNTS, [...range(0, 9000), 0, 0]).filter(
    (text) => text.split(' ')[1] === '0',
  );
  assert.equal(ofFirstKey, ['+I 0 1', '-U 0 1', '+U 0 3']);
});

test('a deduplication keeps every version unless it is told to compact them', () => {
  assert.equal(changes(MINI_BATCH + COMPACT, LATEST, [7, 7]), ['+I 7 1']);
  for (const settings of [MINI_BATCH, COMPACT]) {
    assert.equal(changes(settings, LATEST, [7, 7]), ['+I 7 0', '-U 7 0', '+U 7 1']);
  }
});

const comparisons = {
  'aggregates of change data': {
    query: `SELECT COALESCE(k, -1), ${AGGREGATES} FROM c GROUP BY COALESCE(k, -1)`,
    width: 1 + AGGREGATES.length,
    expected: ({ c }) => groupsOf(c, ({ k }) => k).map((group) => [group[0].k ?? -1, ...aggregatesOf(group)]),
  },
  'aggregates of aggregates': {
    query: 'SELECT n, COUNT(*) FROM (SELECT v, COUNT(*) AS n FROM loose GROUP BY v) GROUP BY n',
    width: 2,
    expected: ({ loose }) =>
      groupsOf(
        groupsOf(loose, ({ v }) => v),
        ({ length }) => length,
      ).map((alike) => [alike[0].length, alike.length]),
  },
  'latest rows': {
    query: LATEST.replace('SELECT k,', 'SELECT COALESCE(k, -1),'),
    width: 2,
    expected: ({ a }) =>
      groupsOf(a, ({ k }) => k).map((group) => [group[0].k ?? -1, sortedBy(group, ({ t }) => -t)[0].t]),
  },
};
for (const [name, { width, ...comparison }] of Object.entries(comparisons)) {
  test(`in mini-batches, ${name} end as a batch does, on any schedule`, async () => {
    const batched = { ...comparison, keeps: true, settings: MINI_BATCH + COMPACT };
    await compare(batched);
    await compare({ ...batched, upserts: { width, key: [0] } });
  });
}

test.run();
