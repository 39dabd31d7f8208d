-- Adds up each shop's orders every five seconds, exactly once.

SET 'pipeline.name' = 'revenue';

CREATE TABLE orders (
  shop INT,
  price DECIMAL(5, 2),
  placed TIMESTAMP_LTZ(3),
  WATERMARK FOR placed AS placed - INTERVAL '2' SECOND
) WITH (
  'connector' = 'kafka',
  'topic' = 'shop-orders',
  'properties.bootstrap.servers' = '${KAFKA}',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'json'
);

CREATE TABLE revenue (
  shop INT,
  window_end TIMESTAMP(3),
  orders BIGINT,
  total DECIMAL(38, 2)
) WITH (
  'connector' = 'kafka',
  'topic' = 'shop-revenue',
  'properties.bootstrap.servers' = '${KAFKA}',
  'sink.delivery-guarantee' = 'exactly-once',
  'sink.transactional-id-prefix' = 'revenue',
  'format' = 'json'
);

INSERT INTO revenue
SELECT shop, window_end, COUNT(*), SUM(price)
FROM TUMBLE(TABLE orders, DESCRIPTOR(placed), INTERVAL '5' SECOND)
GROUP BY shop, window_start, window_end;
