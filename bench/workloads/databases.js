// Jobs with a database. Beside what ../workloads.js describes, each has:
//   target  how many times Flink's records a second it should reach
//   setUp   by the URL's scheme, the statements that make its table, once
//   writes  the table that it fills, if its output is no topic
// Its `script` also gets `table(name)`, which gives a table's JDBC options.
import { debezium } from './debezium.js';
import { BILL_COLUMNS, ORDER_COLUMNS, SELECT_BILLS, jsonOrders } from './orders.js';

/** Of the million user ids that orders have, nine in ten are found. Hardly any comes twice in a batch. */
const USERS = 900_000;

const usersFrom = (numbers) => `
  CREATE TABLE users (id int PRIMARY KEY, name varchar(40), tier smallint, credit decimal(10, 2));
  INSERT INTO users SELECT seq, CONCAT('customer-', seq), seq % 5, seq % 9973 / 4.0 FROM ${numbers}`;

const lookup = {
  name: 'lookup',
  target: 5,
  records: 200_000,
  inputs: { orders: jsonOrders },
  setUp: {
    postgresql: `${usersFrom(`generate_series(1, ${USERS}) AS seq`)}; ANALYZE users`,
    mysql: `${usersFrom(`seq_1_to_${USERS}`)}; ANALYZE TABLE users`,
  },
  script: ({ source, sink, table }) => `
CREATE TABLE orders (${ORDER_COLUMNS}, now AS PROCTIME()) WITH (${source('orders')}, 'format' = 'json');
CREATE TABLE users (id INT, name STRING, tier SMALLINT, credit DECIMAL(10, 2), PRIMARY KEY (id) NOT ENFORCED)
  WITH (${table('users')});
CREATE TABLE enriched (order_id BIGINT, product STRING, name STRING, tier SMALLINT, credit DECIMAL(10, 2))
  WITH (${sink()}, 'format' = 'json');
INSERT INTO enriched SELECT order_id, product, name, tier, credit
FROM orders o LEFT JOIN users FOR SYSTEM_TIME AS OF o.now u ON u.id = o.user_id;`,
};

const KEY = 'PRIMARY KEY (order_id) NOT ENFORCED';

const billsWith = (timestamp) => `CREATE TABLE bills (order_id bigint PRIMARY KEY, user_id int, product varchar(20),
  total decimal(21, 2), shipping varchar(10), placed_at ${timestamp})`;

const upsert = {
  name: 'upsert',
  target: 1.5,
  records: 400_000,
  inputs: debezium.inputs,
  // MySQL's driver for Java sends MariaDB no fractions of a second.
  setUp: { postgresql: billsWith('timestamp(3)'), mysql: billsWith('datetime') },
  writes: 'bills',
  // Flink's default of 100 rows a flush would make it an easy peer.
  script: ({ source, table }) => `
CREATE TABLE orders (${ORDER_COLUMNS}, ${KEY}) WITH (${source('orders')}, 'format' = 'debezium-json');
CREATE TABLE bills (${BILL_COLUMNS}, ${KEY}) WITH (${table('bills')}, 'sink.buffer-flush.max-rows' = '5000');
INSERT INTO bills ${SELECT_BILLS};`,
};

export const DATABASE_WORKLOADS = [lookup, upsert];
