-- Reports each order that is not shipped within two hours: an outer interval join. A record that cannot be read goes to
-- a dead-letter topic.

SET 'pipeline.name' = 'late-shipments';
SET 'table.exec.source.idle-timeout' = '1 min';

CREATE TABLE orders (
  order_id BIGINT,
  warehouse STRING,
  placed_at TIMESTAMP(3),
  WATERMARK FOR placed_at AS placed_at - INTERVAL '10' SECOND
) WITH (
  'connector' = 'kafka',
  'topic' = 'orders',
  'properties.bootstrap.servers' = 'localhost:9092',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'json',
  'scan.dead-letter.topic' = 'orders-unreadable'
);

CREATE TABLE shipments (
  order_id BIGINT,
  shipped_at TIMESTAMP(3),
  WATERMARK FOR shipped_at AS shipped_at - INTERVAL '10' SECOND
) WITH (
  'connector' = 'kafka',
  'topic' = 'shipments',
  'properties.bootstrap.servers' = 'localhost:9092',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'csv'
);

CREATE TABLE late_shipments (
  order_id BIGINT,
  warehouse STRING,
  due_at TIMESTAMP(3)
) WITH (
  'connector' = 'kafka',
  'topic' = 'late-shipments',
  'properties.bootstrap.servers' = 'localhost:9092',
  'format' = 'json'
);

INSERT INTO late_shipments
SELECT o.order_id, o.warehouse, o.placed_at + INTERVAL '2' HOUR
FROM orders AS o
LEFT JOIN shipments AS s
  ON o.order_id = s.order_id AND s.shipped_at BETWEEN o.placed_at AND o.placed_at + INTERVAL '2' HOUR
WHERE s.order_id IS NULL;
