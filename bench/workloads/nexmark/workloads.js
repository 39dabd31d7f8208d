import { eventRecords, sideRecords } from './events.js';
import { QUERIES } from './queries.js';

const eventViews = (source) => `
CREATE TABLE events (
  event_type INT,
  person ROW<id BIGINT, name STRING, emailAddress STRING, creditCard STRING, city STRING, state STRING,
    \`dateTime\` TIMESTAMP(3), extra STRING>,
  auction ROW<id BIGINT, itemName STRING, description STRING, initialBid BIGINT, reserve BIGINT,
    \`dateTime\` TIMESTAMP(3), expires TIMESTAMP(3), seller BIGINT, category BIGINT, extra STRING>,
  bid ROW<auction BIGINT, bidder BIGINT, price BIGINT, channel STRING, url STRING, \`dateTime\` TIMESTAMP(3), extra STRING>,
  ts AS CASE event_type WHEN 0 THEN person.\`dateTime\` WHEN 1 THEN auction.\`dateTime\` ELSE bid.\`dateTime\` END,
  WATERMARK FOR ts AS ts - INTERVAL '4' SECOND
) WITH (${source('events')}, 'format' = 'json');
CREATE VIEW person AS SELECT person.id, person.name, person.city, person.state, ts FROM events WHERE event_type = 0;
CREATE VIEW auction AS
  SELECT auction.id, auction.itemName, auction.description, auction.initialBid, auction.reserve, ts, auction.expires,
    auction.seller, auction.category, auction.extra
  FROM events WHERE event_type = 1;
CREATE VIEW bid AS
  SELECT bid.auction, bid.bidder, bid.price, bid.channel, bid.url, ts, bid.extra FROM events WHERE event_type = 2;`;

const UPSERT_FORMATS = "'key.format' = 'json', 'value.format' = 'json'";

const sideTable = (source) => `
CREATE TABLE side (id BIGINT, label STRING, since TIMESTAMP(3), WATERMARK FOR since AS since, PRIMARY KEY (id) NOT ENFORCED)
  WITH (${source('side', 'upsert-kafka')}, ${UPSERT_FORMATS});`;

function answerTable(sink, { columns, key, format = 'json' }) {
  if (key === undefined) return `CREATE TABLE answer (${columns}) WITH (${sink()}, 'format' = '${format}');`;
  return `CREATE TABLE answer (${columns}, PRIMARY KEY (${key}) NOT ENFORCED)
  WITH (${sink('upsert-kafka')}, ${UPSERT_FORMATS});`;
}

export const NEXMARK = QUERIES.map(({ columns, key, format, query, readsSide, ...traits }) => ({
  ...traits,
  family: 'nexmark',
  records: 2_000_000,
  updates: key !== undefined,
  inputs: { events: eventRecords, ...(readsSide && { side: sideRecords }) },
  script: ({ source, sink }) => `${eventViews(source)}${readsSide ? sideTable(source) : ''}
${answerTable(sink, { columns, key, format })}
INSERT INTO answer ${query};`,
}));
