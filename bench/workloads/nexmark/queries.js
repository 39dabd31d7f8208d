// The questions that Nexmark asks. Each has the columns of its result, and if that updates, its key.
import { SIDE_KEYS } from './events.js';

const BID = 'auction BIGINT, bidder BIGINT, price BIGINT';
const WHOLE_BID = `${BID}, channel STRING, url STRING, ts TIMESTAMP(3), extra STRING`;
const ITEM = `itemName STRING, description STRING, initialBid BIGINT, reserve BIGINT, opened TIMESTAMP(3),
  expires TIMESTAMP(3), seller BIGINT, category BIGINT, item_extra STRING`;
const ITEM_OF_A = `a.itemName, a.description, a.initialBid, a.reserve, a.ts AS opened, a.expires, a.seller, a.category,
  a.extra AS item_extra`;
const VALID_BIDS = 'auction AS a JOIN bid AS b ON b.auction = a.id AND b.ts BETWEEN a.ts AND a.expires';
const DAY = "DATE_FORMAT(ts, 'yyyy-MM-dd')";
const MINUTE = "DATE_FORMAT(ts, 'HH:mm')";
const CHANNEL_ID = "REGEXP_EXTRACT(url, '(&|^)channel_id=([^&]*)', 2)";

const tenSecondsOf = (view) => `TABLE(TUMBLE(TABLE ${view}, DESCRIPTOR(ts), INTERVAL '10' SECOND))`;

const BIDS_PER_HOP = `
  SELECT auction, window_start AS since, window_end AS till, COUNT(*) AS bids
  FROM TABLE(HOP(TABLE bid, DESCRIPTOR(ts), INTERVAL '2' SECOND, INTERVAL '10' SECOND))
  GROUP BY auction, window_start, window_end`;

const PRICE_BANDS = { low: 'price < 10000', middle: 'price >= 10000 AND price < 1000000', high: 'price >= 1000000' };

/** A count over all bids, and one for each band of prices. */
const bandedColumns = (name) => ['all', ...Object.keys(PRICE_BANDS)].map((band) => `${band}_${name} BIGINT`).join(', ');
const banded = (count) =>
  [count, ...Object.values(PRICE_BANDS).map((condition) => `${count} FILTER (WHERE ${condition})`)].join(', ');

const TRAFFIC_COLUMNS = ['bids', 'bidders', 'auctions'].map(bandedColumns).join(', ');
const TRAFFIC = ['COUNT(*)', 'COUNT(DISTINCT bidder)', 'COUNT(DISTINCT auction)'].map(banded).join(', ');

export const QUERIES = [
  {
    name: 'q0',
    columns: `${BID}, ts TIMESTAMP(3), extra STRING`,
    query: 'SELECT auction, bidder, price, ts, extra FROM bid',
  },
  {
    name: 'q1',
    columns: 'auction BIGINT, bidder BIGINT, euros DECIMAL(23, 3), ts TIMESTAMP(3), extra STRING',
    query: 'SELECT auction, bidder, price * 0.908, ts, extra FROM bid',
  },
  {
    name: 'q2',
    columns: 'auction BIGINT, price BIGINT',
    query: 'SELECT auction, price FROM bid WHERE MOD(auction, 123) = 0',
  },
  {
    name: 'q3',
    keepsState: true,
    columns: 'name STRING, city STRING, state STRING, auction BIGINT',
    query: `
      SELECT p.name, p.city, p.state, a.id FROM auction AS a JOIN person AS p ON p.id = a.seller
      WHERE a.category = 10 AND p.state IN ('OR', 'ID', 'CA')`,
  },
  {
    name: 'q4',
    keepsState: true,
    usesMiniBatch: true,
    columns: 'category BIGINT, mean_price BIGINT',
    key: 'category',
    query: `
      SELECT category, AVG(best)
      FROM (SELECT a.category, MAX(b.price) AS best FROM ${VALID_BIDS} GROUP BY a.id, a.category)
      GROUP BY category`,
  },
  {
    name: 'q5',
    keepsState: true,
    columns: 'since TIMESTAMP(3), auction BIGINT, bids BIGINT',
    key: 'since, auction',
    query: `
      SELECT counted.since, counted.auction, counted.bids
      FROM (${BIDS_PER_HOP}) AS counted
      JOIN (SELECT since, till, MAX(bids) AS bids FROM (${BIDS_PER_HOP}) GROUP BY since, till) AS most
        ON counted.since = most.since AND counted.till = most.till AND counted.bids >= most.bids`,
  },
  {
    name: 'q6',
    keepsState: true,
    columns: 'seller BIGINT, mean_price BIGINT',
    key: 'seller',
    query: `
      SELECT seller, AVG(price) OVER (PARTITION BY seller ORDER BY ts ROWS BETWEEN 10 PRECEDING AND CURRENT ROW)
      FROM (
        SELECT a.seller, b.price, b.ts, ROW_NUMBER() OVER (PARTITION BY a.id, a.seller ORDER BY b.price DESC) AS place
        FROM ${VALID_BIDS})
      WHERE place = 1`,
  },
  {
    name: 'q7',
    keepsState: true,
    columns: `${BID}, ts TIMESTAMP(3), extra STRING`,
    query: `
      SELECT b.auction, b.bidder, b.price, b.ts, b.extra
      FROM bid AS b
      JOIN (SELECT window_end AS till, MAX(price) AS price FROM ${tenSecondsOf('bid')} GROUP BY window_start, window_end) AS best
        ON b.price = best.price AND b.ts BETWEEN best.till - INTERVAL '10' SECOND AND best.till`,
  },
  {
    name: 'q8',
    keepsState: true,
    columns: 'id BIGINT, name STRING, since TIMESTAMP(3)',
    query: `
      SELECT p.id, p.name, p.window_start
      FROM (SELECT id, name, window_start, window_end FROM ${tenSecondsOf('person')}
            GROUP BY id, name, window_start, window_end) AS p
      JOIN (SELECT seller, window_start, window_end FROM ${tenSecondsOf('auction')}
            GROUP BY seller, window_start, window_end) AS a
        ON p.id = a.seller AND p.window_start = a.window_start AND p.window_end = a.window_end`,
  },
  {
    name: 'q9',
    keepsState: true,
    columns: `id BIGINT, ${ITEM}, bidder BIGINT, price BIGINT, ts TIMESTAMP(3), extra STRING`,
    key: 'id',
    query: `
      SELECT id, itemName, description, initialBid, reserve, opened, expires, seller, category, item_extra,
        bidder, price, ts, extra
      FROM (
        SELECT a.id, ${ITEM_OF_A}, b.bidder, b.price, b.ts, b.extra,
          ROW_NUMBER() OVER (PARTITION BY a.id ORDER BY b.price DESC, b.ts) AS place
        FROM ${VALID_BIDS})
      WHERE place <= 1`,
  },
  {
    name: 'q10',
    format: 'csv',
    columns: `${BID}, ts TIMESTAMP(3), extra STRING, bid_day STRING, bid_minute STRING`,
    query: `SELECT auction, bidder, price, ts, extra, ${DAY}, ${MINUTE} FROM bid`,
  },
  {
    name: 'q11',
    keepsState: true,
    columns: 'bidder BIGINT, bids BIGINT, since TIMESTAMP(3), till TIMESTAMP(3)',
    query: `
      SELECT bidder, COUNT(*), SESSION_START(ts, INTERVAL '10' SECOND), SESSION_END(ts, INTERVAL '10' SECOND)
      FROM bid GROUP BY bidder, SESSION(ts, INTERVAL '10' SECOND)`,
  },
  {
    name: 'q12',
    keepsState: true,
    whyUncompared: 'its windows follow the wall clock',
    columns: 'bidder BIGINT, bids BIGINT, since TIMESTAMP(3), till TIMESTAMP(3)',
    query: `
      WITH arrival AS (SELECT bidder, PROCTIME() AS seen FROM bid)
      SELECT bidder, COUNT(*), window_start, window_end
      FROM TABLE(TUMBLE(TABLE arrival, DESCRIPTOR(seen), INTERVAL '1' SECOND))
      GROUP BY bidder, window_start, window_end`,
  },
  {
    name: 'q13',
    keepsState: true,
    readsSide: true,
    columns: `${BID}, ts TIMESTAMP(3), label STRING`,
    query: `
      SELECT b.auction, b.bidder, b.price, b.ts, s.label
      FROM (SELECT *, MOD(auction, ${SIDE_KEYS}) AS side_id FROM bid) AS b
      JOIN side FOR SYSTEM_TIME AS OF b.ts AS s ON s.id = b.side_id`,
  },
  {
    name: 'q14',
    columns: `auction BIGINT, bidder BIGINT, euros DECIMAL(23, 3), time_of_day STRING, ts TIMESTAMP(3), extra STRING,
      letters BIGINT`,
    query: `
      SELECT auction, bidder, price * 0.908,
        CASE WHEN HOUR(ts) BETWEEN 8 AND 18 THEN 'day' WHEN HOUR(ts) <= 6 OR HOUR(ts) >= 20 THEN 'night' ELSE 'twilight' END,
        ts, extra, CHAR_LENGTH(extra) - CHAR_LENGTH(REPLACE(extra, 'c', ''))
      FROM bid WHERE price * 0.908 > 1000000 AND price * 0.908 < 50000000`,
  },
  {
    name: 'q15',
    keepsState: true,
    usesMiniBatch: true,
    columns: `bid_day STRING, ${TRAFFIC_COLUMNS}`,
    key: 'bid_day',
    query: `SELECT ${DAY}, ${TRAFFIC} FROM bid GROUP BY ${DAY}`,
  },
  {
    name: 'q16',
    keepsState: true,
    usesMiniBatch: true,
    columns: `channel STRING, bid_day STRING, last_minute STRING, ${TRAFFIC_COLUMNS}`,
    key: 'channel, bid_day',
    query: `SELECT channel, ${DAY}, MAX(${MINUTE}), ${TRAFFIC} FROM bid GROUP BY channel, ${DAY}`,
  },
  {
    name: 'q17',
    keepsState: true,
    usesMiniBatch: true,
    columns: `auction BIGINT, bid_day STRING, ${bandedColumns('bids')},
      lowest BIGINT, highest BIGINT, mean BIGINT, total BIGINT`,
    key: 'auction, bid_day',
    query: `
      SELECT auction, ${DAY}, ${banded('COUNT(*)')}, MIN(price), MAX(price), AVG(price), SUM(price)
      FROM bid GROUP BY auction, ${DAY}`,
  },
  {
    name: 'q18',
    keepsState: true,
    usesMiniBatch: true,
    columns: WHOLE_BID,
    key: 'auction, bidder',
    query: `
      SELECT auction, bidder, price, channel, url, ts, extra
      FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY bidder, auction ORDER BY ts DESC) AS place FROM bid)
      WHERE place <= 1`,
  },
  {
    name: 'q19',
    keepsState: true,
    columns: `${WHOLE_BID}, place BIGINT`,
    key: 'auction, place',
    query: `
      SELECT * FROM (SELECT *, ROW_NUMBER() OVER (PARTITION BY auction ORDER BY price DESC) AS place FROM bid)
      WHERE place <= 10`,
  },
  {
    name: 'q20',
    keepsState: true,
    columns: `${WHOLE_BID}, ${ITEM}`,
    query: `
      SELECT b.auction, b.bidder, b.price, b.channel, b.url, CAST(b.ts AS TIMESTAMP(3)), b.extra, ${ITEM_OF_A}
      FROM bid AS b JOIN auction AS a ON a.id = b.auction WHERE a.category = 10`,
  },
  {
    name: 'q21',
    columns: `${BID}, channel STRING, channel_id STRING`,
    query: `
      SELECT auction, bidder, price, channel,
        CASE LOWER(channel) WHEN 'apple' THEN '0' WHEN 'google' THEN '1' WHEN 'facebook' THEN '2' WHEN 'baidu' THEN '3'
          ELSE ${CHANNEL_ID} END
      FROM bid WHERE ${CHANNEL_ID} IS NOT NULL OR LOWER(channel) IN ('apple', 'google', 'facebook', 'baidu')`,
  },
  {
    name: 'q22',
    columns: `${BID}, channel STRING, folder1 STRING, folder2 STRING, folder3 STRING`,
    query: `
      SELECT auction, bidder, price, channel, SPLIT_INDEX(url, '/', 3), SPLIT_INDEX(url, '/', 4), SPLIT_INDEX(url, '/', 5)
      FROM bid`,
  },
];
