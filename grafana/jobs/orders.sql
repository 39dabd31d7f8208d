-- Makes 2,000 orders a second, for revenue.sql to read.

SET 'pipeline.name' = 'orders';

CREATE TABLE made_up (
  id BIGINT,
  shop INT,
  price DECIMAL(5, 2),
  placed TIMESTAMP_LTZ(3)
) WITH (
  'connector' = 'datagen',
  'rows-per-second' = '2000',
  'fields.shop.min' = '1', 'fields.shop.max' = '500',
  'fields.price.min' = '1', 'fields.price.max' = '100',
  -- Some are older than the watermark allows, so that the dashboard has late rows to show.
  'fields.placed.max-past' = '3 s'
);

CREATE TABLE orders (
  id BIGINT,
  shop INT,
  price DECIMAL(5, 2),
  placed TIMESTAMP_LTZ(3)
) WITH (
  'connector' = 'kafka',
  'topic' = 'shop-orders',
  'properties.bootstrap.servers' = '${KAFKA}',
  'key.format' = 'json',
  'key.fields' = 'shop',
  'value.format' = 'json'
);

INSERT INTO orders SELECT * FROM made_up;
