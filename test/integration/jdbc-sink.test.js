// The sink, on real PostgreSQL and MariaDB.
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { sharedBroker, uniqueName } from '../support/broker.js';
import { DATABASES, MYSQL, POSTGRES, createTable, fileTable, jdbcTable } from '../support/databases.js';
import { WITH_METRICS, runToEnd, start } from '../support/millrace.js';
import { kafkaTable } from '../support/offline.js';

const test = suite('jdbc sink');

const COLUMNS = 'id INT, name STRING';
const KEYED = `${COLUMNS}, PRIMARY KEY (id) NOT ENFORCED`;

const rowsIn = (server, table) => server.query(`SELECT * FROM ${table} ORDER BY 1, 2`);

/** Debezium's events for a list of `[id, name]`, where no name is a deletion. */
function eventsOf(changes, rows = new Map()) {
  return changes.map(([id, name]) => {
    const [before, after] = [rows.get(id), name === undefined ? undefined : { id, name }];
    if (after === undefined) rows.delete(id);
    else rows.set(id, after);
    return JSON.stringify({ op: after === undefined ? 'd' : before === undefined ? 'c' : 'u', before, after });
  });
}

const mirror = (server, table, source, options) => `CREATE TABLE src (${KEYED}) ${source};
  CREATE TABLE dst (${KEYED}) ${jdbcTable(server, table, options)}; INSERT INTO dst SELECT * FROM src`;

const changesIn = (changes) => fileTable(eventsOf(changes), 'debezium-json');

async function topicOfChanges(options, partitions = 1) {
  const { cluster } = await sharedBroker();
  const topic = uniqueName('changes');
  await cluster.createTopic(topic, { partitions });
  const all = { 'properties.bootstrap.servers': cluster.bootstrap, format: 'debezium-json', ...options };
  return { cluster, topic, source: kafkaTable(topic, all) };
}

for (const database of DATABASES) {
  const { name } = database;

  test(`${name}: without a key, every row is appended, in order`, async () => {
    const server = await database.server();
    const table = await createTable(server, 'place serial, id int, name text');
    const rows = Array.from({ length: 30_001 }, (_, index) => ({ id: index % 7, name: `n${index}` }));
    await runToEnd(`CREATE TABLE src (${COLUMNS}) ${fileTable(rows)};
      CREATE TABLE dst (${COLUMNS}) ${jdbcTable(server, table)}; INSERT INTO dst SELECT * FROM src`);
    const names = await server.query(`SELECT name FROM ${table} ORDER BY place`);
    assert.is(names.join(), rows.map((row) => row.name).join());
  });

  test(`${name}: an aggregate is upserted by a key of two columns, and leaves other columns alone`, async () => {
    const server = await database.server();
    const columns = 'id int, name varchar(9), n bigint, note text, PRIMARY KEY (id, name)';
    const table = await createTable(server, columns, "(1, 'a', 9, 'kept'), (1, 'gone', 9, NULL), (2, 'gone', 9, NULL)");
    const [a, b, gone] = ['a', 'b', 'gone'].map((text) => ({ id: 1, name: text }));
    const events = [...[a, b, gone, a].map((after) => ({ op: 'c', after })), { op: 'd', before: gone }];
    await runToEnd(`CREATE TABLE src (${COLUMNS}) ${fileTable(events, 'debezium-json')};
      CREATE TABLE dst (${COLUMNS}, n BIGINT, PRIMARY KEY (id, name) NOT ENFORCED) ${jdbcTable(server, table)};
      INSERT INTO dst SELECT id, name, COUNT(*) FROM src GROUP BY id, name`);
    assert.equal(await rowsIn(server, table), [
      ['1', 'a', '2', 'kept'],
      ['1', 'b', '1', null],
      ['2', 'gone', '9', null],
    ]);
  });

  test(`${name}: a row that is refused is named, those before it are written, and none after it`, async () => {
    const server = await database.server();
    const table = await createTable(server, 'id int PRIMARY KEY, name varchar(5)');
    const changes = Array.from({ length: 5000 }, (_, id) => [id, id === 1234 ? 'too long' : 'fits']);
    const { status, stderr } = await start(mirror(server, table, changesIn(changes))).ended;
    assert.is(status, 1);
    assert.match(stderr, `line 1235: table 'dst': ${name} refuses the row (id = 1234, name = 'too long'): `);
    assert.match(stderr, /value too long for type character varying\(5\)|Data too long for column 'name'/);
    assert.equal(await server.query(`SELECT COUNT(*), MAX(id) FROM ${table}`), [['1234', '1233']]);
  });

  test(`${name}: with a dead-letter topic, the records of refused rows go there, and the job goes on`, async () => {
    const [server, dead] = [await database.server(), uniqueName('dead')];
    const options = { 'scan.bounded.mode': 'latest-offset', 'scan.dead-letter.topic': dead };
    const { cluster, topic, source } = await topicOfChanges(options);
    const table = await createTable(server, "id int PRIMARY KEY, name varchar(9) NOT NULL, CHECK (name <> 'bad')");
    const events = eventsOf([
      [1, 'a'],
      [2, null],
      [3, 'c'],
      [3, 'bad'],
      [4, 'd'],
    ]);
    await Promise.all([cluster.createTopic(dead), cluster.write(topic, events)]);
    const { stderr } = await runToEnd(mirror(server, table, source));

    assert.equal(await rowsIn(server, table), [
      ['1', 'a'],
      ['3', 'c'],
      ['4', 'd'],
    ]);
    const letters = await cluster.read(dead);
    assert.equal(
      letters.map(({ value }) => String(value)),
      [events[1], events[3]],
    );
    const headers = Object.assign({}, ...letters[0].headers);
    assert.is(String(headers['millrace.dead-letter.offset']), '1');
    assert.match(String(headers['millrace.dead-letter.cause']), /refuses the row \(id = 2, name = NULL\): .*null/);
    assert.match(stderr, "table 'src' sends bad records to its dead-letter topic");
  });

  test(`${name}: under load, with the server crashed and the job killed, the mirror ends equal to its source`, async () => {
    const [server, { cluster, topic, source }] = await Promise.all([database.start(), topicOfChanges({}, 3)]);
    const table = await createTable(server, 'id int PRIMARY KEY, name text');
    const script = mirror(server, table, source, {
      parameters: database === MYSQL ? 'allowPublicKeyRetrieval=true' : '',
    });
    const flags = ['--name', uniqueName('mirror'), '--workers', '2', ...WITH_METRICS];
    const rows = new Map();
    let [round, isLoading] = [0, true];
    const loading = (async () => {
      for (; isLoading; round++) {
        // Most keys rest for many rounds, so a change that is lost stays lost.
        const ids = Array.from({ length: 3000 }, (_, index) => round * 400 + ((index * 7919) % 1000));
        const records = ids.map((id, index) => {
          const change = rows.has(id) && (index + round) % 7 === 0 ? [id] : [id, `${round}/${index}`];
          return { partition: id % 3, value: eventsOf([change], rows)[0] };
        });
        await cluster.write(topic, records);
      }
    })();
    const untilItWrites = async (run) => {
      const before = await run.metric('millrace_database_rows_written_total');
      await run.until('it writes', async () => (await run.metric('millrace_database_rows_written_total')) > before);
    };

    try {
      const first = start(script, flags);
      await first.until('it has a checkpoint', async () => (await first.metric('millrace_checkpoints_total')) > 0);
      await untilItWrites(first);
      await server.crash();
      await first.until('it misses the server', () => first.stderr.includes('trying again for 60 s'));
      await server.start();
      await untilItWrites(first);
      assert.match(first.stderr, `${name} answers again`);
      await first.signal('SIGKILL');

      const second = start(script, flags);
      const lastRound = round + 3;
      await second.until('more changes are written', () => round >= lastRound);
      isLoading = false;
      await loading;
      await cluster.write(
        topic,
        [0, 1, 2].map((partition) => ({ partition, value: eventsOf([[partition - 3, 'end']], rows)[0] })),
      );
      await second.until(
        'it has read all',
        async () => (await server.query(`SELECT id FROM ${table} WHERE id < 0`)).length === 3,
      );
      assert.is((await second.signal('SIGTERM')).status, 0, second.stderr);
      const expected = [...rows.values()]
        .sort((left, right) => left.id - right.id)
        .map((row) => `${row.id},${row.name}`);
      const actual = (await rowsIn(server, table)).map(String);
      assert.is(actual.length, expected.length);
      assert.equal(actual.filter((row, index) => row !== expected[index]).slice(0, 5), []);

      if (server.offersTls) return;
      const parameters = database === MYSQL ? 'sslMode=REQUIRED' : 'sslmode=require';
      const strict = await start(mirror(server, table, source, { parameters })).ended;
      assert.match(strict.stderr, 'the URL asks for TLS, which the server does not offer');
    } finally {
      isLoading = false;
      server.stop();
    }
  });
}

test('changes that are valid only in their order get past a second unique index', async () => {
  const server = await POSTGRES.server();
  const table = await createTable(server, 'id int PRIMARY KEY, name text UNIQUE', "(1, 'a'), (2, 'b')");
  await runToEnd(
    mirror(
      server,
      table,
      changesIn([
        [1, 'spare'],
        [2, 'a'],
        [1, 'b'],
      ]),
    ),
  );
  assert.equal(await rowsIn(server, table), [
    ['1', 'b'],
    ['2', 'a'],
  ]);
});

test('a key that changes only its letter case keeps its row', async () => {
  const server = await MYSQL.server();
  const table = await createTable(server, 'id varchar(9) COLLATE utf8mb4_general_ci PRIMARY KEY, name text');
  const changes = changesIn([['ann', 'old'], ['ann'], ['ANN', 'new']]);
  await runToEnd(mirror(server, table, changes).replaceAll('id INT', 'id STRING'));
  assert.equal(await rowsIn(server, table), [['ANN', 'new']]);
});

test('a deletion that is refused, and a table without the unique index, are named', async () => {
  const server = await POSTGRES.server();
  const table = await createTable(server, 'id int PRIMARY KEY, name text', "(1, 'a')");
  await createTable(server, `id int REFERENCES ${table}`, '(1)');
  const deletion = await start(mirror(server, table, changesIn([[1, 'a'], [1]]))).ended;
  assert.match(deletion.stderr, /refuses to delete the row \(id = 1\): .*foreign key/);
  const loose = await start(mirror(server, await createTable(server, 'id int, name text'), changesIn([[1, 'a']])))
    .ended;
  assert.match(loose.stderr, 'the table needs a unique index on the columns of its PRIMARY KEY');
  assert.equal([deletion.status, loose.status], [1, 1]);
});

test("a transaction that loses a deadlock is repeated, up to 'sink.max-retries' times", async () => {
  const server = await POSTGRES.server();
  const table = await createTable(server, 'id int PRIMARY KEY, name text');
  await server.query(`CREATE SEQUENCE ${table}_calls;
    CREATE FUNCTION ${table}_lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF nextval('${table}_calls') <= 3 THEN RAISE deadlock_detected; END IF; RETURN NEW; END $$;
    CREATE TRIGGER lose BEFORE INSERT ON ${table} FOR EACH ROW EXECUTE FUNCTION ${table}_lose()`);
  const script = mirror(server, table, changesIn([[1, 'a']]), { 'sink.max-retries': 1 });
  const failed = await start(script).ended;
  assert.is(failed.status, 1);
  assert.match(failed.stderr, 'deadlock_detected (after 1 retry)');
  await runToEnd(script);
  assert.equal(await rowsIn(server, table), [['1', 'a']]);
});

const NEVER = { 'sink.buffer-flush.max-rows': 0, 'sink.buffer-flush.interval': 0 };

const FLUSHES = [
  { when: 'enough of them wait', options: { ...NEVER, 'sink.buffer-flush.max-rows': 3 }, holdsBack: true },
  { when: 'they have waited long enough', options: { ...NEVER, 'sink.buffer-flush.interval': '50 ms' } },
  { when: 'a checkpoint is due', options: NEVER, isNamed: true },
];
for (const { when, options, holdsBack, isNamed } of FLUSHES) {
  test(`rows are written when ${when}, and their offsets committed only then`, async () => {
    const [server, group] = [await POSTGRES.server(), uniqueName('group')];
    const { cluster, topic, source } = await topicOfChanges({ 'properties.group.id': group });
    const table = await createTable(server, 'id int PRIMARY KEY, name text');
    const events = eventsOf([
      [1, 'a'],
      [2, 'b'],
      [3, 'c'],
    ]);
    const run = start(mirror(server, table, source, options), [...WITH_METRICS, ...(isNamed ? ['--name', group] : [])]);
    await cluster.write(topic, events.slice(0, 2));
    if (holdsBack) {
      await run.until('it has read two', async () => (await run.metric('millrace_source_records_total')) === 2);
      assert.not.ok((await cluster.committed(group, topic))[0]);
      assert.equal(await rowsIn(server, table), []);
    }
    await cluster.write(topic, events.slice(2));
    await run.until('it has committed', async () => (await cluster.committed(group, topic))[0] === 3);
    assert.is((await rowsIn(server, table)).length, 3);
    assert.is((await run.signal('SIGTERM')).status, 0);
  });
}

test('a shadow prints the rows, and writes none', async () => {
  const server = await POSTGRES.server();
  const table = await createTable(server, 'id int PRIMARY KEY, name text', "(2, 'stays')");
  const { stdout } = await runToEnd(mirror(server, table, changesIn([[1, 'a'], [2, 'b'], [2]])), ['--shadow']);
  assert.equal(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).value),
    ['+I[1, a]', '+I[2, b]', null],
  );
  assert.equal(await rowsIn(server, table), [['2', 'stays']]);
});

test.run();
