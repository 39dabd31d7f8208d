import type { Home } from '../../io/checkpoint/home.js';
import { Interrupted, JobError, Unreachable } from '../../io/job-error.js';
import type { Source } from '../../io/source.js';
import { WorkerLost } from '../pool.js';
import type { Runner, Surroundings } from '../runner.js';
import { pause } from '../time/clock.js';
import { Announcer } from './announcer.js';
import { type JobIdentity, isShared } from './job-identity.js';
import { Slots } from './slots.js';
import { Term } from './term.js';

const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 2000;

/** A worker that dies so often with no checkpoint between will do so for ever. */
const MAX_LOST_WORKERS = 5;

/** What brokers allow by default. */
const MAX_TRANSACTION_TIMEOUT_MS = 15 * 60_000;

/**
 * A job with checkpoints. Recovery has one path: whatever has gone wrong, the term is given up whole, and the next one
 * restores from the last checkpoint.
 */
export class NamedJob implements Runner {
  private readonly slots: Slots;
  private readonly announcer: Announcer;
  private readonly stopping = new AbortController();
  private readonly closingSources = new Set<Promise<void>>();
  private term: Term | undefined;
  private transactionTimeoutMs: number;
  /** Since the last checkpoint. */
  private faults: Interrupted[] = [];

  constructor(
    private readonly around: Surroundings,
    private readonly identity: JobIdentity,
    private readonly home: Home,
  ) {
    this.slots = new Slots(home.slotCount, isShared(around.plan), around.stats);
    this.announcer = new Announcer(identity, home.slotCount, around.log);
    this.transactionTimeoutMs = around.plan.durability.transactionTimeoutMs;
  }

  get sources(): readonly Source[] {
    return this.term?.endpoints.sources ?? [];
  }

  async run(): Promise<void> {
    try {
      this.home.join(this.slots);
      let hasEnded = false;
      while (!hasEnded && !this.stopping.signal.aborted) hasEnded = await this.serveTerm();
    } finally {
      await Promise.all([this.home.close(), ...this.closingSources]);
    }
  }

  stop(): void {
    this.stopping.abort();
    this.term?.stop();
  }

  /** Gives whether the input has ended. */
  private async serveTerm(): Promise<boolean> {
    const { around, identity, home, slots, announcer, transactionTimeoutMs } = this;
    if (slots.failure !== undefined) throw slots.failure;
    const term = new Term({ around, identity, home, slots, announcer, transactionTimeoutMs });
    this.term = slots.watcher = term;
    const checkpointsBefore = around.stats.checkpoints.completed;

    const outcome = await term.run().catch((error: unknown) => error as Error);
    const ranForMs = around.clock.now() - (term.runningSinceMs ?? Infinity);
    this.closeSourcesOf(term);
    const finalFailure = await term.close();
    if (typeof outcome === 'boolean') return outcome;
    if (!(outcome instanceof Interrupted)) throw outcome;
    if (finalFailure !== undefined) throw finalFailure;

    if (around.stats.checkpoints.completed > checkpointsBefore) this.forgetFaults();
    else if (ranForMs > transactionTimeoutMs) this.lengthenTransactions();
    await this.recoverFrom(outcome);
    return false;
  }

  private closeSourcesOf({ endpoints }: Term): void {
    const closing = endpoints.closeSources().finally(() => this.closingSources.delete(closing));
    this.closingSources.add(closing);
  }

  private forgetFaults(): void {
    this.faults = [];
    this.transactionTimeoutMs = this.around.plan.durability.transactionTimeoutMs;
  }

  /** One step that outlasts a transaction, such as the firing of a huge window, would otherwise be tried for ever. */
  private lengthenTransactions(): void {
    this.transactionTimeoutMs = Math.min(2 * this.transactionTimeoutMs, MAX_TRANSACTION_TIMEOUT_MS);
    const seconds = this.transactionTimeoutMs / 1000;
    this.around.log.warn(`no checkpoint was completed in time, so the next transactions may last ${seconds} s`);
  }

  private async recoverFrom(fault: Interrupted): Promise<void> {
    const { log, clock, stats } = this.around;
    // At a start, that is more likely a wrong address than an outage.
    if (fault instanceof Unreachable && !this.announcer.hasTakenPart) throw fault;
    if (this.stopping.signal.aborted)
      throw new JobError(`${fault.message}; the next start goes on from the last checkpoint`);
    this.faults = [...this.faults.slice(1 - MAX_LOST_WORKERS), fault];
    if (this.faults.filter((one) => one instanceof WorkerLost).length === MAX_LOST_WORKERS)
      throw new JobError(`${fault.message}, ${MAX_LOST_WORKERS} times since the last checkpoint`);

    stats.phase = 'restoring';
    stats.recoveries++;
    log.warn(`${fault.message}; going back to the last checkpoint`);
    await pause(clock, Math.min(FIRST_BACKOFF_MS * 2 ** this.faults.length, MAX_BACKOFF_MS), this.stopping.signal);
  }
}
