// One job in several spellings: a filter, and a projection with two computed columns.
import { codecOf } from '../../test/support/codec.js';
import { plan } from '../../test/support/offline.js';
import { BILL_COLUMNS, ORDER_COLUMNS, SELECT_BILLS, jsonOrders, orders, randomNumbers } from './orders.js';

export const isBilled = ({ status, quantity }) => status !== 'cancelled' && quantity > 1;

const billing = (name, format, records) => ({
  name,
  records: 2_500_000,
  inputs: { orders: records },
  script: ({ source, sink }) => `
CREATE TABLE orders (${ORDER_COLUMNS}) WITH (${source('orders')}, 'format' = '${format}');
CREATE TABLE billed (${BILL_COLUMNS}) WITH (${sink()}, 'format' = '${format}');
INSERT INTO billed ${SELECT_BILLS} WHERE status <> 'cancelled' AND quantity > 1;`,
});

/** Each record has its own order of keys, which is the worst case for a decoder that predicts them. */
function* shuffledOrders(count) {
  const below = randomNumbers(4);
  for (const order of orders(count)) {
    const members = Object.entries(order).map(([key, value]) => `"${key}":${JSON.stringify(value)}`);
    for (let last = members.length - 1; last > 0; last--) {
      const other = below(last + 1);
      [members[last], members[other]] = [members[other], members[last]];
    }
    yield { value: `{${members.join(',')}}` };
  }
}

function* csvOrders(count) {
  for (const order of orders(count)) yield { value: Object.values(order).join(',') };
}

function* avroOrders(count) {
  const script = `CREATE TABLE orders (${ORDER_COLUMNS}) WITH ('connector' = 'datagen'); SELECT * FROM orders`;
  const { encode } = codecOf(plan(script).work.sources[0].fields, { format: 'avro' });
  for (const order of orders(count)) {
    const plain = { unit_price: Math.round(order.unit_price * 100), placed_at: Date.parse(`${order.placed_at}Z`) };
    yield { value: encode([Object.values({ ...order, ...plain })])[0] };
  }
}

export const json = { ...billing('json', 'json', jsonOrders), family: 'json', hasPeers: true };
export const shuffled = { ...billing('shuffled', 'json', shuffledOrders), family: 'json' };
export const csv = billing('csv', 'csv', csvOrders);
export const avro = { ...billing('avro', 'avro', avroOrders), records: 4_000_000 };

export const copy = {
  name: 'copy',
  records: 2_500_000,
  inputs: { orders: jsonOrders },
  script: ({ source, sink }) => `
CREATE TABLE orders (payload BYTES) WITH (${source('orders')}, 'format' = 'raw');
CREATE TABLE copies (payload BYTES) WITH (${sink()}, 'format' = 'raw');
INSERT INTO copies SELECT payload FROM orders;`,
};
