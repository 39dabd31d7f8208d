// JSON that is not a flat row of plain words: wide nested events, and text that needs escapes.
import { START_MS, randomNumbers, timestampText } from './orders.js';

const ACTIONS = ['view', 'view', 'search', 'add_to_cart', 'checkout'];
const CITIES = ['Lisbon', 'Nairobi', 'Osaka', 'Toronto', 'Recife', 'Pune'];
const AGENT = 'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0.0.0 Safari/537.36';

/** About 2 KB each. The five fields that the job reads lie all through them. */
function* clicks(count) {
  const below = randomNumbers(5);
  const token = () => below(2 ** 32).toString(16) + below(2 ** 32).toString(16);
  const item = (_, position) => ({
    sku: `sku-${below(100_000)}`,
    title: `Article ${below(5000)} of the spring collection`,
    position,
    price: { amount: below(20_000) / 100, currency: 'EUR', discounted: below(3) === 0 },
    tags: ['new', `shelf-${below(40)}`],
  });
  for (let index = 0; index < count; index++) {
    const click = {
      event_id: 7_000_000_000 + index,
      trace: { id: token() + token(), span: token(), parent: null, sampled: below(10) === 0 },
      action: ACTIONS[below(ACTIONS.length)],
      page: {
        url: `https://shop.example/catalog/${below(900)}/items?session=${token()}&sort=popular`,
        referrer: `https://search.example/results?query=${token()}`,
        timings: Array.from({ length: 10 }, () => below(3000)),
      },
      device: { agent: AGENT, screen: { width: 1920, height: 1080, scale: 1.5 }, languages: ['en-GB', 'en', 'pt'] },
      visitor: {
        id: below(1_000_000),
        segments: Array.from({ length: 5 }, () => `segment-${below(300)}`),
        place: { latitude: below(90e4) / 1e4, longitude: below(180e4) / 1e4, city: CITIES[below(CITIES.length)] },
        consent: { analytics: true, marketing: below(2) === 0, version: 4 },
      },
      items: Array.from({ length: 7 }, item),
      experiments: { checkout_flow: `variant-${below(3)}`, ranking: `model-${below(9)}`, banner: null },
      sent_at: timestampText(START_MS + index),
    };
    yield { value: JSON.stringify(click) };
  }
}

/** The table declares only what is read, which spares Flink the rest. */
export const wide = {
  name: 'wide',
  family: 'json',
  records: 600_000,
  inputs: { clicks },
  script: ({ source, sink }) => `
CREATE TABLE clicks (event_id BIGINT, action STRING, visitor ROW<id INT, place ROW<city STRING>>, sent_at TIMESTAMP(3))
  WITH (${source('clicks')}, 'format' = 'json');
CREATE TABLE visits (event_id BIGINT, action STRING, visitor INT, city STRING, sent_at TIMESTAMP(3))
  WITH (${sink()}, 'format' = 'json');
INSERT INTO visits
SELECT c.event_id, c.action, c.visitor.id, c.visitor.place.city, c.sent_at FROM clicks AS c WHERE c.action <> 'search';`,
};

const PHRASES = [
  'it arrived on time',
  'the box said "fragile"',
  'see C:\\orders\\2025',
  'first line\nsecond line',
  'size:\tlarge',
  'très bon marché',
  'Größe paßt',
  'доставка быстрая',
  '质量很好',
  '配送が早い',
  'five stars 🎉',
];
const AUTHORS = ['Zoë', 'José', 'Søren', 'Анна', '美咲', 'Sam'];

const asciiOnly = (json) =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Every other record spells what is not ASCII as \uXXXX, as Python's writer does. */
function* reviews(count) {
  const below = randomNumbers(6);
  const phrases = (length) => Array.from({ length }, () => PHRASES[below(PHRASES.length)]).join(', ');
  for (let index = 0; index < count; index++) {
    const author = AUTHORS[below(AUTHORS.length)];
    const review = { review_id: index, author, stars: 1 + below(5), title: phrases(1), body: phrases(4 + below(8)) };
    const value = JSON.stringify(review);
    yield { value: index % 2 === 0 ? value : asciiOnly(value) };
  }
}

export const escapes = {
  name: 'escapes',
  family: 'json',
  records: 1_500_000,
  inputs: { reviews },
  script: ({ source, sink }) => `
CREATE TABLE reviews (review_id BIGINT, author STRING, stars INT, title STRING, body STRING)
  WITH (${source('reviews')}, 'format' = 'json');
CREATE TABLE shown (review_id BIGINT, author STRING, title STRING, body STRING, characters INT)
  WITH (${sink()}, 'format' = 'json');
INSERT INTO shown SELECT review_id, author, title, body, CHAR_LENGTH(body) FROM reviews WHERE stars > 1;`,
};
