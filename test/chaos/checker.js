// Judges a job's output by its input, both as Kafka holds them. It imports nothing, so it shares no fault with the job.

const WATERMARK_DELAY_MS = 1000;
const SLIDE_MS = 1000;
const WINDOW_MS = 4000;

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

const highest = (items, measure) => items.reduce((most, item) => Math.max(most, measure(item)), -Infinity);

/** Where event time stands once all is read. Nothing after it is due. */
function finalWatermark(...topics) {
  const partitions = topics.flatMap((records) => [...groupBy(records, ({ partition }) => partition).values()]);
  return Math.min(...partitions.map((records) => highest(records, ({ timeMs }) => timeMs))) - WATERMARK_DELAY_MS;
}

/** Each gives the rows that are due. Among those of one key, none may come before one of a lower `rank`. */
const EXPECTATIONS = {
  copy: ({ events }) => events.map(({ row }) => ({ row, rank: row.id })),

  window({ events }) {
    const watermarkMs = finalWatermark(events);
    const memberships = events.flatMap(({ row, timeMs }) => {
      const firstEndMs = timeMs - (timeMs % SLIDE_MS) + SLIDE_MS;
      return Array.from({ length: WINDOW_MS / SLIDE_MS }, (_, index) => ({
        ...row,
        endMs: firstEndMs + index * SLIDE_MS,
      }));
    });
    const closed = memberships.filter(({ endMs }) => endMs - 1 <= watermarkMs);
    return [...groupBy(closed, ({ k, endMs }) => `${endMs} ${k}`).values()].map((members) => {
      const [{ k, endMs }] = members;
      const row = {
        k,
        id: highest(members, ({ id }) => id),
        closed: new Date(endMs).toISOString().slice(0, 19).replace('T', ' '),
        n: members.length,
        total: members.reduce((sum, { amount }) => sum + amount, 0),
      };
      return { row, rank: endMs };
    });
  },

  join({ events, prices }) {
    const watermarkMs = finalWatermark(events, prices);
    const versions = groupBy(prices, ({ key }) => key);
    const due = events.filter(({ timeMs }) => timeMs <= watermarkMs);
    return due.map(({ row, timeMs }) => {
      const version = versions.get(row.k)?.findLast((other) => other.timeMs <= timeMs);
      return { row: { ...row, price: version?.row.price ?? null }, rank: row.id };
    });
  },
};

const identityOf = (key, row) => JSON.stringify([key, row && Object.entries(row).sort()]);

/**
 * `topics` holds the records of `events`, `prices` and `output`, each partition's in the order of its offsets, as
 * `{ partition, timeMs, key, row }`. Gives the number of rows that are due, and the rows that are amiss in each way.
 */
export function check(workload, topics) {
  const due = new Map(EXPECTATIONS[workload](topics).map((entry) => [identityOf(entry.row.k, entry.row), entry]));
  const seen = new Set();
  const latestByKey = new Map();
  const findings = { doubled: [], wrong: [], disordered: [] };
  for (const { partition, key, row } of topics.output) {
    const identity = identityOf(key, row);
    const entry = due.get(identity);
    if (entry === undefined) {
      findings.wrong.push(row);
    } else if (seen.has(identity)) {
      findings.doubled.push(row);
    } else {
      seen.add(identity);
      // Kafka keeps no order between partitions, so a key must stay in one.
      const latest = latestByKey.get(key) ?? { partition, rank: -Infinity };
      if (entry.rank < latest.rank || partition !== latest.partition) findings.disordered.push(row);
      else latestByKey.set(key, { partition, rank: entry.rank });
    }
  }
  const lost = [...due].filter(([identity]) => !seen.has(identity)).map(([, { row }]) => row);
  return { due: due.size, lost, ...findings };
}

const FORBIDDEN = {
  'exactly-once': ['lost', 'doubled', 'wrong', 'disordered'],
  'at-least-once': ['lost', 'wrong'],
};

/** What of a result of `check` breaks the guarantee, in words. */
export function violationsOf(guarantee, result) {
  if (result.due === 0) return ['no row was due, so nothing is shown'];
  return FORBIDDEN[guarantee]
    .filter((kind) => result[kind].length > 0)
    .map((kind) => `${result[kind].length} of ${result.due} rows ${kind}, first ${JSON.stringify(result[kind][0])}`);
}
