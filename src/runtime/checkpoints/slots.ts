import type { GroupListener } from '../../io/checkpoint/home.js';
import type { JobStats } from '../job-stats.js';

export interface SlotWatcher {
  /** `isLost` says that another process may already work on a slot that this one had. */
  onShareChanged(isLost: boolean): void;
  onFailure(error: Error): void;
}

/** The slots that the group has given this process, and the promise not to give one back while it is worked on. */
export class Slots implements GroupListener {
  watcher: SlotWatcher | undefined;
  /** Whether the group has answered at all. */
  hasJoined = false;
  failure: Error | undefined;
  private readonly owned = new Set<number>();
  private isClaimed = false;
  private unanswered: (() => void)[] = [];

  constructor(
    private readonly slotCount: number,
    /** Whether processes share the work. Otherwise the owner of the first slot does all of it. */
    private readonly isShared: boolean,
    private readonly stats: JobStats,
  ) {}

  /** The slots that this process should work on, in order. */
  get share(): number[] {
    const all = Array.from({ length: this.slotCount }, (_, slot) => slot);
    return all.filter((slot) => this.owned.has(this.isShared ? slot : 0));
  }

  /** No other process gets the share before `release`, unless the group expels this one. */
  claim(): number[] {
    this.isClaimed = true;
    return this.share;
  }

  release(): void {
    this.isClaimed = false;
    for (const letGo of this.unanswered.splice(0)) letGo();
  }

  onAssigned(slots: readonly number[]): void {
    this.hasJoined = true;
    this.stats.rebalances++;
    const hasChanged = this.change(() => slots.forEach((slot) => this.owned.add(slot)));
    if (hasChanged) this.watcher?.onShareChanged(false);
  }

  onRevoked(slots: readonly number[], isLost: boolean, letGo: () => void): void {
    const hasChanged = this.change(() => slots.forEach((slot) => this.owned.delete(slot)));
    if (hasChanged && this.isClaimed) this.unanswered.push(letGo);
    else letGo();
    if (hasChanged) this.watcher?.onShareChanged(isLost);
  }

  onFailure(error: Error): void {
    this.failure ??= error;
    this.watcher?.onFailure(error);
  }

  /** Slots are only added or only removed, so their number tells. */
  private change(apply: () => void): boolean {
    const before = this.share.length;
    apply();
    this.stats.ownedSlots = this.share.length;
    return this.stats.ownedSlots !== before;
  }
}
