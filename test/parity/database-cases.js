// What `make parity` runs with databases. Each case has:
//   input   the records of its topic
//   setUp   makes the tables that it reads, and gives their names
//   target  the columns of the table that it writes, if it writes one. Otherwise it writes a topic, in order.
//   script  from `{ source, sink, table, names }`, of which the first three give a WITH clause
import { randomNumbers } from '../../bench/workloads/orders.js';
import { EDGE_ROWS, FLINK_COLUMNS, columnsIn } from '../support/database-types.js';
import { createTable, fileTable, jdbcTable } from '../support/databases.js';
import { runToEnd } from '../support/millrace.js';

const upTo = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const NAMES = Object.keys(JSON.parse(EDGE_ROWS[0]));
const KEY = 'PRIMARY KEY (id) NOT ENFORCED';

/** Debezium's events for a table of 500 orders, as they come and go. */
function orderChanges(count) {
  const below = randomNumbers(7);
  const rows = new Map();
  return upTo(count, (index) => {
    const id = below(500);
    const before = rows.get(id);
    const isDeleted = before !== undefined && below(5) === 0;
    const after = isDeleted ? undefined : { id, buyer: below(12), note: below(9) === 0 ? null : `it's ${index}; \\` };
    rows.set(id, after);
    return JSON.stringify({ op: isDeleted ? 'd' : before === undefined ? 'c' : 'u', before, after });
  });
}

const CHANGES = orderChanges(5000);
const changedOrders = (source) =>
  `CREATE TABLE orders (id INT, buyer INT, note STRING, now AS PROCTIME(), ${KEY}) ${source('debezium-json')};`;

const ORDERS = upTo(3000, (id) => JSON.stringify({ id, buyer: id % 13 === 0 ? null : (id * 7) % 12 }));
const orders = (source) => `CREATE TABLE orders (id INT, buyer INT, now AS PROCTIME()) ${source('json')};`;

async function shop(server) {
  const people = upTo(8, (id) => `(${id}, ${id === 3 ? 'NULL' : `'user ${id}'`}, ${id % 4})`);
  return {
    users: await createTable(server, 'id int PRIMARY KEY, name varchar(20), city int', people.join()),
    streets: await createTable(server, 'city int, street varchar(9)', "(1, 'High'), (1, 'Low'), (2, 'Far')"),
  };
}

const USERS = 'users FOR SYSTEM_TIME AS OF o.now u';

function lookup(name, select, { options, changes = false } = {}) {
  return {
    name: `lookup: ${name}`,
    input: changes ? CHANGES : ORDERS,
    setUp: shop,
    script: ({ source, sink, table, names }) => `${(changes ? changedOrders : orders)(source)}
      CREATE TABLE users (id INT, name STRING, city INT, ${KEY}) ${table(names.users, options)};
      CREATE TABLE streets (city INT, street STRING) ${table(names.streets)};
      CREATE TABLE dst (id INT, name STRING) ${sink(changes ? 'debezium-json' : 'json')};
      INSERT INTO dst ${select}`,
  };
}

async function everyType(server) {
  const edges = await createTable(server, columnsIn(server));
  await runToEnd(`CREATE TABLE src (${FLINK_COLUMNS}) ${fileTable(EDGE_ROWS)};
    CREATE TABLE dst (${FLINK_COLUMNS}) ${jdbcTable(server, edges)}; INSERT INTO dst SELECT * FROM src`);
  return { edges };
}

export const DATABASE_CASES = [
  {
    name: 'mirror: a Debezium topic',
    input: CHANGES,
    target: () => 'id int PRIMARY KEY, buyer int, note varchar(40)',
    script: ({ source, table, names }) => `${changedOrders(source)}
      CREATE TABLE dst (id INT, buyer INT, note STRING, ${KEY}) ${table(names.target)};
      INSERT INTO dst SELECT id, buyer, note FROM orders`,
  },
  {
    name: 'mirror: every type',
    input: [
      ...EDGE_ROWS.map((row) => `{"op":"c","after":${row}}`),
      `{"op":"u","before":${EDGE_ROWS[3]},"after":${EDGE_ROWS[3]}}`,
    ],
    // MySQL's driver for Java takes MariaDB for MySQL 5.5, and sends it no fractions of a second.
    target: (server) => columnsIn(server).replace('datetime(6)', server.name === 'MariaDB' ? 'datetime' : '$&'),
    script: ({ source, table, names }) => `CREATE TABLE src (${FLINK_COLUMNS}, ${KEY}) ${source('debezium-json')};
      CREATE TABLE dst (${FLINK_COLUMNS}, ${KEY}) ${table(names.target)}; INSERT INTO dst SELECT * FROM src`,
  },
  {
    name: 'sink: an aggregate by a key of two columns',
    input: CHANGES,
    target: () => 'buyer int, odd boolean, n bigint, PRIMARY KEY (buyer, odd)',
    script: ({ source, table, names }) => `${changedOrders(source)}
      CREATE TABLE dst (buyer INT, odd BOOLEAN, n BIGINT, PRIMARY KEY (buyer, odd) NOT ENFORCED) ${table(names.target)};
      INSERT INTO dst SELECT buyer, MOD(id, 2) = 1, COUNT(*) FROM orders GROUP BY buyer, MOD(id, 2) = 1`,
  },
  {
    name: 'sink: rows without a key are appended',
    input: ORDERS,
    target: () => 'id int, buyer int',
    script: ({ source, table, names }) => `${orders(source)}
      CREATE TABLE dst (id INT, buyer INT) ${table(names.target)}; INSERT INTO dst SELECT MOD(id, 50), buyer FROM orders`,
  },
  lookup('inner', `SELECT o.id, name FROM orders o JOIN ${USERS} ON u.id = buyer`),
  lookup(
    'left, with a further condition and a cache',
    `SELECT o.id, name FROM orders o LEFT JOIN ${USERS} ON u.id = buyer AND u.city < MOD(o.id, 5)`,
    { options: { 'lookup.cache': 'PARTIAL', 'lookup.partial-cache.max-rows': 3 } },
  ),
  lookup(
    'two in a row, with several matches',
    `SELECT o.id, name || street FROM orders o JOIN ${USERS} ON u.id = buyer
      LEFT JOIN streets FOR SYSTEM_TIME AS OF o.now s ON s.city = u.city`,
  ),
  lookup(
    "a key of two columns, under the database's collation",
    `SELECT o.id, name FROM (SELECT *, IF(MOD(id, 2) = 0, 'USER ', 'user ') || CAST(buyer AS STRING) AS who FROM orders) o
      LEFT JOIN ${USERS} ON u.name = who AND u.id = buyer`,
  ),
  lookup('a changelog', `SELECT o.id, name FROM orders o JOIN ${USERS} ON u.id = buyer`, { changes: true }),
  {
    name: 'lookup: every type',
    input: EDGE_ROWS,
    setUp: everyType,
    script: ({ source, sink, table, names }) => `CREATE TABLE asked (id BIGINT, now AS PROCTIME()) ${source('json')};
      CREATE TABLE t (${FLINK_COLUMNS}) ${table(names.edges)}; CREATE TABLE dst (${FLINK_COLUMNS}) ${sink('json')};
      INSERT INTO dst SELECT ${NAMES.map((name) => `t.${name}`)}
      FROM asked a JOIN t FOR SYSTEM_TIME AS OF a.now ON t.id = a.id`,
  },
  {
    name: 'scan: within bounds',
    input: [],
    setUp: shop,
    target: () => 'id int, name varchar(20)',
    script: ({ table, names }) => `CREATE TABLE users (id INT, name STRING) ${table(names.users, {
      'scan.partition.column': 'id',
      'scan.partition.lower-bound': 2,
      'scan.partition.upper-bound': 6,
      'scan.partition.num': 2,
    })};
      CREATE TABLE dst (id INT, name STRING) ${table(names.target)}; INSERT INTO dst SELECT * FROM users`,
  },
];
