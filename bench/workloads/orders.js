// The orders that the workloads read: about 200 bytes each as JSON, and the same on every run.

const COUNTRIES = ['DE', 'FR', 'US', 'BR', 'IN', 'JP', 'NG', 'AU'];
const CATEGORIES = ['books', 'garden', 'kitchen', 'outdoor', 'toys', 'electronics'];
const STATUSES = ['paid', 'paid', 'paid', 'shipped', 'cancelled'];

export const FIRST_ORDER_ID = 5_000_000_000;
export const START_MS = Date.UTC(2025, 0, 1);
export const MILLIS_BETWEEN_ORDERS = 7;

export const ORDER_COLUMNS = `
  order_id BIGINT,
  user_id INT,
  product STRING,
  category STRING,
  country STRING,
  quantity INT,
  unit_price DECIMAL(10, 2),
  status STRING,
  express BOOLEAN,
  placed_at TIMESTAMP(3)`;

export const BILL_COLUMNS = `
  order_id BIGINT,
  user_id INT,
  product STRING,
  total DECIMAL(21, 2),
  shipping STRING,
  placed_at TIMESTAMP(3)`;

export const SELECT_BILLS = `
SELECT
  order_id,
  user_id,
  product,
  quantity * unit_price,
  CASE WHEN express THEN 'next-day' WHEN country IN ('DE', 'FR') THEN 'road' ELSE 'air' END,
  placed_at
FROM orders`;

/** Makes what gives the next of a fixed sequence of whole numbers below a limit. */
export function randomNumbers(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

export const timestampText = (millis) => new Date(millis).toISOString().replace('T', ' ').replace('Z', '');

export function* orders(count) {
  const below = randomNumbers(1);
  const pick = (items) => items[below(items.length)];
  for (let index = 0; index < count; index++) {
    yield {
      order_id: FIRST_ORDER_ID + index,
      user_id: below(1_000_000),
      product: `product-${below(100_000)}`,
      category: pick(CATEGORIES),
      country: pick(COUNTRIES),
      quantity: 1 + below(9),
      unit_price: (100 + below(20_000)) / 100,
      status: pick(STATUSES),
      express: below(4) === 0,
      placed_at: timestampText(START_MS + index * MILLIS_BETWEEN_ORDERS),
    };
  }
}

export function* jsonOrders(count) {
  for (const order of orders(count)) yield { value: JSON.stringify(order) };
}
