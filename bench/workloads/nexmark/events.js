// The events of Nexmark's auction site, in one topic: of each 50, one is a person, three are auctions and 46 are bids.
import { START_MS, randomNumbers, timestampText } from '../orders.js';

const EVENTS_PER_MILLI = 10;
const ROUND = { events: 50, auctions: 3 };
const FIRST_ID = 1000;

/** Events refer to one of so many of the latest. The first of each hundred is hot, until the next hundred begins. */
const ACTIVE = { people: 1000, auctions: 100 };
const HOT_EVERY = 100;
const MILLIS_OF_ACTIVE_AUCTIONS = Math.round((ACTIVE.auctions * ROUND.events) / ROUND.auctions / EVENTS_PER_MILLI);

const NAMES = ['Ada', 'Bram', 'Chidi', 'Dana', 'Emil', 'Farah', 'Goran', 'Hana', 'Ivo', 'Jun'];
const CITIES = ['Bend', 'Boise', 'Fresno', 'Tacoma', 'Tucson', 'Laramie'];
const STATES = ['OR', 'ID', 'CA', 'WA', 'AZ', 'WY'];
const HOT_CHANNELS = ['Apple', 'Baidu', 'Facebook', 'Google'];
const OTHER_CHANNELS = 10_000;

class Site {
  people = 0;
  auctions = 0;
  below = randomNumbers(7);
  letters = Array.from({ length: 2 ** 16 }, () => String.fromCharCode(97 + this.below(26))).join('');
  hotChannels = HOT_CHANNELS.map((channel) => ({ channel, url: this.url() }));
  otherChannels = Array.from({ length: OTHER_CHANNELS }, (_, id) => ({
    channel: `channel-${id}`,
    url: this.url() + (this.below(10) === 0 ? '' : `&channel_id=${this.below(2 ** 31)}`),
  }));

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Within a fifth of the length. */
  text(about) {
    const length = Math.round(about * 0.8) + this.below(about * 0.4);
    const start = this.below(this.letters.length - length);
    return this.letters.slice(start, start + length);
  }

  url() {
    return `https://auctions.example/${this.text(5)}/${this.text(5)}/${this.text(5)}/item.htm?query=1`;
  }

  /** From 100 to 100,000,000 cents, with as many in each power of ten. */
  price() {
    return Math.round(100 * 10 ** (this.below(6_000_000) / 1_000_000));
  }

  recentId(count, active, hotPercent) {
    const latest = count - 1;
    const isHot = this.below(100) < hotPercent;
    return FIRST_ID + (isHot ? latest - (latest % HOT_EVERY) : latest - this.below(Math.min(count, active)));
  }

  person(millis) {
    return {
      id: FIRST_ID + this.people++,
      name: `${this.pick(NAMES)} ${this.text(7)}`,
      emailAddress: `${this.text(7)}@${this.text(5)}.example`,
      creditCard: Array.from({ length: 4 }, () => 1000 + this.below(9000)).join(' '),
      city: this.pick(CITIES),
      state: this.pick(STATES),
      dateTime: timestampText(millis),
      extra: this.text(130),
    };
  }

  auction(millis) {
    const initialBid = this.price();
    return {
      id: FIRST_ID + this.auctions++,
      itemName: this.text(12),
      description: this.text(50),
      initialBid,
      reserve: initialBid + this.price(),
      dateTime: timestampText(millis),
      expires: timestampText(millis + 1 + this.below(2 * MILLIS_OF_ACTIVE_AUCTIONS)),
      seller: this.recentId(this.people, ACTIVE.people, 75),
      category: 10 + this.below(5),
      extra: this.text(390),
    };
  }

  bid(millis) {
    const { channel, url } = this.pick(this.below(2) === 0 ? this.hotChannels : this.otherChannels);
    return {
      auction: this.recentId(this.auctions, ACTIVE.auctions, 50),
      bidder: this.recentId(this.people, ACTIVE.people, 75),
      price: this.price(),
      channel,
      url,
      dateTime: timestampText(millis),
      extra: this.text(68),
    };
  }
}

export function* events(count) {
  const site = new Site();
  for (let index = 0; index < count; index++) {
    const millis = START_MS + Math.floor(index / EVENTS_PER_MILLI);
    const place = index % ROUND.events;
    if (place === 0) yield { event_type: 0, person: site.person(millis), auction: null, bid: null };
    else if (place <= ROUND.auctions) yield { event_type: 1, person: null, auction: site.auction(millis), bid: null };
    else yield { event_type: 2, person: null, auction: null, bid: site.bid(millis) };
  }
}

/** An auction's bids share a partition, so that every engine breaks their ties in the same order. */
export function* eventRecords(count) {
  for (const event of events(count)) {
    const id = event.bid?.auction ?? (event.auction ?? event.person).id;
    // The hot ids are all multiples of 100, and must not all fall into one partition.
    yield { value: JSON.stringify(event), spreadBy: id + Math.floor(id / HOT_EVERY) };
  }
}

export const SIDE_KEYS = 10_000;

export function* sideRecords() {
  for (let id = 0; id < SIDE_KEYS; id++) {
    const value = JSON.stringify({ id, label: `label-${id}`, since: timestampText(START_MS - 1) });
    yield { key: JSON.stringify({ id }), value };
  }
}
