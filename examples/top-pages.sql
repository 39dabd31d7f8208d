-- The two most viewed pages of each minute, with their views and visitors: a window, and a Top-N of each window.

SET 'pipeline.name' = 'top-pages';
-- A partition without views must not hold the windows back.
SET 'table.exec.source.idle-timeout' = '30 s';

CREATE TABLE page_views (
  visitor STRING,
  url STRING,
  viewed_at TIMESTAMP(3),
  WATERMARK FOR viewed_at AS viewed_at - INTERVAL '5' SECOND
) WITH (
  'connector' = 'kafka',
  'topic' = 'page-views',
  'properties.bootstrap.servers' = 'localhost:9092',
  'scan.startup.mode' = 'earliest-offset',
  'format' = 'json'
);

CREATE TABLE top_pages (
  minute_start TIMESTAMP(3),
  place BIGINT,
  page STRING,
  views BIGINT,
  visitors BIGINT
) WITH (
  'connector' = 'kafka',
  'topic' = 'top-pages',
  'properties.bootstrap.servers' = 'localhost:9092',
  'format' = 'json'
);

CREATE VIEW per_minute AS
SELECT window_start, window_end, SPLIT_INDEX(url, '?', 0) AS page, COUNT(*) AS views, COUNT(DISTINCT visitor) AS visitors
FROM TABLE(TUMBLE(TABLE page_views, DESCRIPTOR(viewed_at), INTERVAL '1' MINUTE))
GROUP BY window_start, window_end, SPLIT_INDEX(url, '?', 0);

INSERT INTO top_pages
SELECT window_start, place, page, views, visitors
FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY window_start, window_end ORDER BY views DESC, page) AS place
  FROM per_minute
)
WHERE place <= 2;
