-- Converts each payment at the rate that held when it was made: a temporal join, written exactly once.

SET 'pipeline.name' = 'payments-in-euros';
-- Rates change seldom, and payments must not wait for the next one.
SET 'table.exec.source.idle-timeout' = '10 s';

CREATE TABLE payments (
  payment_id BIGINT,
  amount DECIMAL(12, 2),
  currency STRING,
  paid_at TIMESTAMP(3),
  WATERMARK FOR paid_at AS paid_at - INTERVAL '5' SECOND
) WITH (
  'connector' = 'kafka',
  'topic' = 'payments',
  'properties.bootstrap.servers' = 'localhost:9092',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'json'
);

CREATE TABLE rates (
  currency STRING,
  euros DECIMAL(10, 6),
  valid_from TIMESTAMP(3),
  WATERMARK FOR valid_from AS valid_from,
  PRIMARY KEY (currency) NOT ENFORCED
) WITH (
  'connector' = 'upsert-kafka',
  'topic' = 'rates',
  'properties.bootstrap.servers' = 'localhost:9092',
  'key.format' = 'json',
  'value.format' = 'json'
);

CREATE TABLE payments_in_euros (
  payment_id BIGINT,
  euros DECIMAL(12, 2),
  paid_at TIMESTAMP(3)
) WITH (
  'connector' = 'kafka',
  'topic' = 'payments-in-euros',
  'properties.bootstrap.servers' = 'localhost:9092',
  'format' = 'json',
  'json.encode.decimal-as-plain-number' = 'true',
  'sink.delivery-guarantee' = 'exactly-once',
  'sink.transactional-id-prefix' = 'payments-in-euros'
);

-- A payment in a currency without a rate is kept, with NULL.
INSERT INTO payments_in_euros
SELECT p.payment_id, ROUND(p.amount * r.euros, 2), p.paid_at
FROM payments AS p
LEFT JOIN rates FOR SYSTEM_TIME AS OF p.paid_at AS r ON p.currency = r.currency;
