// A table's changes, as Debezium's MySQL connector writes them without schemas, are kept as an upsert topic.
import { BILL_COLUMNS, ORDER_COLUMNS, SELECT_BILLS, START_MS, orders, randomNumbers } from './orders.js';

/** How many recent orders may still change. */
const OPEN_ORDERS = 10_000;

function recordOf(op, before, after, index) {
  const { order_id } = after ?? before;
  const millis = START_MS + index;
  const source = {
    version: '2.7.3.Final',
    connector: 'mysql',
    name: 'shop',
    ts_ms: millis,
    snapshot: 'false',
    db: 'shop',
    sequence: null,
    table: 'orders',
    server_id: 223344,
    gtid: null,
    file: 'mysql-bin.000003',
    pos: 154 + 412 * index,
    row: 0,
    thread: 7,
    query: null,
  };
  const value = JSON.stringify({ before, after, source, op, ts_ms: millis + 3, transaction: null });
  return { key: JSON.stringify({ order_id }), value, spreadBy: order_id };
}

/** Of ten events, about six are insertions, three updates and one a deletion. */
function* changes(count) {
  const below = randomNumbers(2);
  const newOrders = orders(count);
  const open = [];
  for (let index = 0; index < count; index++) {
    const place = below(OPEN_ORDERS);
    const before = open[place];
    const choice = before === undefined ? 0 : below(10);
    if (choice < 6) {
      open[place] = newOrders.next().value;
      yield recordOf('c', null, open[place], index);
    } else if (choice < 9) {
      open[place] = { ...before, quantity: before.quantity + 1, status: 'shipped' };
      yield recordOf('u', before, open[place], index);
    } else {
      open[place] = undefined;
      yield recordOf('d', before, null, index);
    }
  }
}

const KEY = 'PRIMARY KEY (order_id) NOT ENFORCED';

export const debezium = {
  name: 'debezium',
  family: 'json',
  records: 1_200_000,
  inputs: { orders: changes },
  script: ({ source, sink }) => `
CREATE TABLE orders (${ORDER_COLUMNS}, ${KEY}) WITH (${source('orders')}, 'format' = 'debezium-json');
CREATE TABLE billed (${BILL_COLUMNS}, ${KEY})
  WITH (${sink('upsert-kafka')}, 'key.format' = 'json', 'value.format' = 'json');
INSERT INTO billed ${SELECT_BILLS};`,
};
