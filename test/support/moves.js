// Two jobs that another engine has run until it was stopped, and the steps of docs/from-flink.md that move them.
import { range } from './copy-job.js';
import { eventually, start } from './millrace.js';
import { kafkaTable } from './offline.js';

const MINUTE_MS = 60_000;
const NOON_MS = Date.UTC(2026, 2, 1, 12);
const PARTITIONS = 2;
/** The old job sees the records before this one. */
const STOP = 95;
const END = 200;

export const timeAt = (minute) => new Date(NOON_MS + minute * MINUTE_MS).toISOString().replace('T', ' ').slice(0, 19);

/** One record for each minute after noon. */
export const events = (from, to, partitions = PARTITIONS) =>
  range(from, to).map((id) => ({
    partition: id % partitions,
    timestamp: NOON_MS + id * MINUTE_MS,
    value: JSON.stringify({ id, ts: timeAt(id) }),
  }));

export const EVENT_COLUMNS = 'id INT, ts TIMESTAMP(3), WATERMARK FOR ts AS ts';
export const SUM_COLUMNS = 'window_end TIMESTAMP(3), total INT';

export const sumsOf = (table) => `SELECT window_end, SUM(id)
  FROM TABLE(HOP(TABLE ${table}, DESCRIPTOR(ts), INTERVAL '10' MINUTE, INTERVAL '30' MINUTE))
  GROUP BY window_start, window_end`;

/** What `sumsOf` gives for the windows that end at these tens of minutes. */
export const expectedSums = (firstEnd, lastEnd) =>
  range(firstEnd / 10, lastEnd / 10 + 1).map((tens) => {
    const total = range(Math.max(0, tens * 10 - 30), tens * 10).reduce((sum, id) => sum + id);
    return JSON.stringify({ window_end: timeAt(tens * 10), total });
  });

const expectedIds = (end) => range(0, end).map((id) => JSON.stringify({ id }));

const MOVES = {
  stateless: {
    columns: 'id INT',
    query: (table) => `SELECT id FROM ${table}`,
    before: expectedIds(STOP),
    after: expectedIds(END),
    flags: () => ['--start-from', 'group-offsets'],
  },
  windowed: {
    columns: SUM_COLUMNS,
    query: sumsOf,
    before: expectedSums(10, 90),
    after: expectedSums(10, 190),
    flags(written) {
      const lastEnd = written.map((value) => JSON.parse(value).window_end).sort().at(-1); // prettier-ignore
      return ['--start-from', `${timeAt(55)}Z`, '--cut-over', lastEnd];
    },
  },
};

export const MOVE_KINDS = Object.keys(MOVES);

/** `name` is a name of SQL that no topic has yet. `sink` has more options for the output's table. */
export async function prepareMove(kind, { cluster, name, sink = {} }) {
  const { columns, query, before, after, flags } = MOVES[kind];
  const [input, output] = [`${name}_in`, `${name}_out`];
  const config = { 'retention.ms': '-1' };
  await cluster.createTopic(input, { partitions: PARTITIONS, config });
  await cluster.createTopic(output, { config });
  await cluster.write(input, events(0, STOP));

  const connection = { 'properties.bootstrap.servers': cluster.bootstrap };
  const script = `
    SET 'execution.checkpointing.interval' = '200 ms';
    CREATE TABLE ${input} (${EVENT_COLUMNS}) ${kafkaTable(input, { ...connection, 'properties.group.id': name })};
    CREATE TABLE ${output} (${columns}) ${kafkaTable(output, { ...connection, 'scan.startup.mode': undefined, ...sink })};
    INSERT INTO ${output} ${query(input)};`;
  const committedCount = async () => (await cluster.committed(name, input)).reduce((sum, offset) => sum + offset, 0);
  const hasReached = async (records, rows) =>
    (await committedCount()) === records && (await cluster.readValues(output)).length >= rows.length;

  return {
    script,
    untilCaughtUp: () => eventually('the old job has caught up', () => hasReached(STOP, before)),

    /** Goes on with Millrace. Gives all that the two have written, and what one job would have. */
    async takeOver() {
      await cluster.write(input, events(STOP, END));
      const run = start(script, ['--name', name, ...flags(await cluster.readValues(output))]);
      await run.until('it has caught up', () => hasReached(END, after));
      await run.signal('SIGTERM');
      return { written: (await cluster.readValues(output)).sort(), expected: after.toSorted() };
    },
  };
}
