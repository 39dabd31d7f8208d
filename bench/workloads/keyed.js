// Jobs with keyed state, on the same orders.
import { MILLIS_BETWEEN_ORDERS, ORDER_COLUMNS, START_MS, jsonOrders, randomNumbers, timestampText } from './orders.js';

const PRODUCTS = 100_000;
const ORDERS_PER_PRICE = 10;

/** A first price for every product, and then changes all through the time of the orders. */
function* prices(orderCount) {
  const below = randomNumbers(3);
  for (let index = -PRODUCTS; index < orderCount / ORDERS_PER_PRICE; index++) {
    const number = index < 0 ? -1 - index : below(PRODUCTS);
    const product = `product-${number}`;
    const since = timestampText(START_MS + index * ORDERS_PER_PRICE * MILLIS_BETWEEN_ORDERS);
    const value = JSON.stringify({ product, list_price: (100 + below(20_000)) / 100, since });
    yield { key: JSON.stringify({ product }), value, spreadBy: number };
  }
}

const ordersTable = (source) => `
CREATE TABLE orders (${ORDER_COLUMNS}, WATERMARK FOR placed_at AS placed_at - INTERVAL '5' SECOND)
  WITH (${source('orders')}, 'format' = 'json');`;

export const tumble = {
  name: 'tumble',
  family: 'nexmark',
  records: 2_500_000,
  keepsState: true,
  inputs: { orders: jsonOrders },
  script: ({ source, sink }) => `${ordersTable(source)}
CREATE TABLE sales (window_start TIMESTAMP(3), cohort INT, orders BIGINT, revenue DECIMAL(38, 2), largest INT)
  WITH (${sink()}, 'format' = 'json');
INSERT INTO sales
SELECT window_start, MOD(user_id, 1000), COUNT(*), SUM(quantity * unit_price), MAX(quantity)
FROM TABLE(TUMBLE(TABLE orders, DESCRIPTOR(placed_at), INTERVAL '1' MINUTE))
GROUP BY window_start, window_end, MOD(user_id, 1000);`,
};

export const temporalJoin = {
  name: 'temporal-join',
  family: 'nexmark',
  records: 1_000_000,
  keepsState: true,
  inputs: { orders: jsonOrders, prices },
  script: ({ source, sink }) => `${ordersTable(source)}
CREATE TABLE prices (
  product STRING, list_price DECIMAL(10, 2), since TIMESTAMP(3),
  WATERMARK FOR since AS since - INTERVAL '5' SECOND, PRIMARY KEY (product) NOT ENFORCED
) WITH (${source('prices', 'upsert-kafka')}, 'key.format' = 'json', 'value.format' = 'json');
CREATE TABLE discounts (order_id BIGINT, product STRING, saved DECIMAL(22, 2), placed_at TIMESTAMP(3))
  WITH (${sink()}, 'format' = 'json');
INSERT INTO discounts
SELECT o.order_id, o.product, o.quantity * (p.list_price - o.unit_price), o.placed_at
FROM orders AS o JOIN prices FOR SYSTEM_TIME AS OF o.placed_at AS p ON o.product = p.product;`,
};
