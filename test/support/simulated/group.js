// A consumer group with the cooperative, sticky protocol. A member is `{ assign(slots), revoke(slots, letGo), expel() }`.
export class Group {
  /** The slots of each member. */
  #members = new Map();
  /** Those that have been asked to give slots back. No slot is given out before they have. */
  #revoking = new Set();
  #isScheduled = false;

  constructor(world, slotCount, sessionTimeoutMs) {
    Object.assign(this, { world, slotCount, sessionTimeoutMs });
  }

  get members() {
    return [...this.#members.keys()];
  }

  has(member) {
    return this.#members.has(member);
  }

  join(member) {
    this.#members.set(member, []);
    this.#schedule();
  }

  leave(member) {
    this.#revoking.delete(member);
    if (this.#members.delete(member)) this.#schedule();
  }

  /** No heartbeat comes from a member for so long. */
  silence(member, durationMs) {
    if (durationMs < this.sessionTimeoutMs) return;
    this.world.after(this.sessionTimeoutMs, () => {
      if (!this.has(member)) return;
      this.leave(member);
      member.expel();
    });
  }

  #schedule() {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    this.world.after(this.world.below(300), () => {
      this.#isScheduled = false;
      if (this.#revoking.size === 0) this.#rebalance();
    });
  }

  #rebalance() {
    const members = [...this.#members].sort(([, some], [, others]) => others.length - some.length);
    const quotaOf = (place) => Math.ceil((this.slotCount - place) / members.length);
    members.forEach(([member, slots], place) => {
      if (slots.length > quotaOf(place)) this.#revoke(member, slots, slots.slice(quotaOf(place)));
    });
    if (this.#revoking.size > 0) return;

    const owned = members.flatMap(([, slots]) => slots);
    const free = Array.from({ length: this.slotCount }, (_, slot) => slot).filter((slot) => !owned.includes(slot));
    members.forEach(([member, slots], place) => {
      const added = free.splice(0, quotaOf(place) - slots.length);
      slots.push(...added);
      member.assign(added);
    });
  }

  #revoke(member, slots, surplus) {
    this.#revoking.add(member);
    member.revoke(surplus, () => {
      if (!this.#revoking.delete(member)) return;
      slots.length -= surplus.length;
      this.#schedule();
    });
  }
}
