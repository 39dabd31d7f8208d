// Simulated time. Everything that happens is an event, and a seed decides all that is left to chance.
import { popFromHeap, pushToHeap } from '#dist/operators/min-heap.js';

const isEarlier = (left, right) => left.atMs < right.atMs || (left.atMs === right.atMs && left.number < right.number);

/** Called from a promise's callback, it resolves once no other is left to run. */
const promisesSettled = () => new Promise((resolve) => process.nextTick(resolve));

export class World {
  nowMs = Date.UTC(2030, 0, 1);
  /** What has happened, for the report of a failure. */
  story = [];
  #startMs = this.nowMs;
  #events = [];
  #eventCount = 0;
  #random;

  constructor(seed) {
    this.#random = Math.imul(seed, 0x9e3779b1);
  }

  /** SplitMix32, since seeds that follow each other must not give like schedules. */
  below(limit) {
    let bits = (this.#random = (this.#random + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return Math.floor((((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32) * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  tell(what) {
    this.story.push(`${this.nowMs - this.#startMs} ms: ${what}`);
  }

  /** An event of a process waits while that is frozen, and is dropped if it is dead. Gives what cancels it. */
  after(delayMs, action, process) {
    const event = { atMs: this.nowMs + delayMs, number: this.#eventCount++, action, process };
    pushToHeap(this.#events, event, isEarlier);
    return () => (event.action = undefined);
  }

  /** Lets time pass until the condition holds, or else for so long. Gives whether it holds. */
  async runUntil(condition, limitMs) {
    const endMs = this.nowMs + limitMs;
    await undefined;
    await promisesSettled();
    while (!condition()) {
      if (this.#events.length === 0 || this.#events[0].atMs > endMs) {
        this.nowMs = endMs;
        return false;
      }
      if (this.#happen(popFromHeap(this.#events, isEarlier))) await promisesSettled();
    }
    return true;
  }

  async runFor(durationMs) {
    await this.runUntil(() => false, durationMs);
  }

  #happen(event) {
    const { atMs, action, process } = event;
    if (action === undefined || process?.isDead) return false;
    this.nowMs = atMs;
    if (process?.frozenUntilMs > atMs) {
      event.atMs = process.frozenUntilMs;
      pushToHeap(this.#events, event, isEarlier);
      return false;
    }
    action();
    return true;
  }
}
