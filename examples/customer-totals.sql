-- Keeps each customer's totals true while rows of a database are inserted, changed and deleted: change data in,
-- a compacted topic out.

SET 'pipeline.name' = 'customer-totals';

CREATE TABLE orders (
  order_id BIGINT,
  customer_id BIGINT,
  status STRING,
  cents BIGINT
) WITH (
  'connector' = 'kafka',
  'topic' = 'shop.public.orders',
  'properties.bootstrap.servers' = 'localhost:9092',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'debezium-json'
);

CREATE TABLE customer_totals (
  customer_id BIGINT,
  orders BIGINT,
  cents BIGINT,
  largest_cents BIGINT,
  PRIMARY KEY (customer_id) NOT ENFORCED
) WITH (
  'connector' = 'upsert-kafka',
  'topic' = 'customer-totals',
  'properties.bootstrap.servers' = 'localhost:9092',
  'key.format' = 'json',
  'value.format' = 'json'
);

INSERT INTO customer_totals
SELECT customer_id, COUNT(*), SUM(cents), MAX(cents)
FROM orders
WHERE status <> 'cancelled'
GROUP BY customer_id;
