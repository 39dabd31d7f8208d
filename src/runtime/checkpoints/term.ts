import type { SourceEndpoint } from '../../connectors/endpoints.js';
import type { Head } from '../../io/checkpoint/head.js';
import type { Home, Transactions } from '../../io/checkpoint/home.js';
import { Interrupted, JobRefused } from '../../io/job-error.js';
import { SpentSource } from '../../io/local-source.js';
import type { SourceContext } from '../../io/open.js';
import type { Place, Source } from '../../io/source.js';
import type { StoredOperator } from '../../plan/operator-identity.js';
import { Endpoints } from '../endpoints.js';
import type { Phase } from '../job-stats.js';
import type { OpenPool } from '../pool.js';
import { RunLoop } from '../run-loop.js';
import type { Surroundings } from '../runner.js';
import { pause } from '../time/clock.js';
import type { Announcer } from './announcer.js';
import type { Checkpointing } from './barriers.js';
import { type JobIdentity, commandFor, inherit } from './job-identity.js';
import { Ledger } from './ledger.js';
import type { SlotWatcher, Slots } from './slots.js';
import { type RestoredState, StateFollower } from './state-follower.js';
import { tableNamesOf } from './table-names.js';

export interface TermParts {
  readonly around: Surroundings;
  readonly identity: JobIdentity;
  readonly home: Home;
  readonly slots: Slots;
  readonly announcer: Announcer;
  readonly transactionTimeoutMs: number;
}

const STANDBY_INTERVAL_MS = 500;

/**
 * One stretch of a named job in this process, with workers, clients and a producer of its own: it stands by until it
 * has slots, fences their last owner, restores, and runs until its slots change or anything fails.
 */
export class Term implements SlotWatcher {
  readonly endpoints: Endpoints;
  /** When its loop began. */
  runningSinceMs: number | undefined;
  private cutOverMs: number | undefined;
  private pool: OpenPool;
  private follower: StateFollower;
  /** These end what waits: for slots, and for anything before the loop. */
  private readonly standingBy = new AbortController();
  private readonly preparing = new AbortController();
  private isClaimed = false;
  private transactions: Transactions | undefined;
  private loop: RunLoop | undefined;
  private failure: Error | undefined;

  constructor(private readonly parts: TermParts) {
    const { around, home } = parts;
    this.endpoints = new Endpoints(around.plan, around.stats, around.log);
    this.cutOverMs = around.cutOverMs;
    this.pool = around.openPool(this.cutOverMs);
    this.follower = new StateFollower(home, this.pool, around.clock);
  }

  /** Gives whether the input has ended, as against `stop` or a change of slots. `close` must follow. */
  async run(): Promise<boolean> {
    const { signal } = this.preparing;
    try {
      await this.standBy();
      this.loop = await this.prepare(signal);
    } catch (error) {
      if (!signal.aborted) throw error;
    }
    if (this.failure !== undefined) throw this.failure;
    if (this.loop === undefined || signal.aborted) return false;

    this.enter('running');
    this.runningSinceMs = this.parts.around.clock.now();
    await this.loop.run();
    return !signal.aborted;
  }

  /** Ends with a checkpoint of all that was read. */
  stop(): void {
    this.standingBy.abort();
    this.preparing.abort();
    this.loop?.stop();
  }

  onShareChanged(isLost: boolean): void {
    if (!this.isClaimed) this.standingBy.abort();
    else if (isLost) this.onFailure(new Interrupted("the job's group has given this process's slots away"));
    else this.stop();
  }

  onFailure(error: Error): void {
    this.failure ??= error;
    this.loop?.fail(error);
    this.stop();
  }

  /** Closes all but the sources, which may wait long for their groups. Gives what `Transactions.close` gives. */
  async close(): Promise<Error | undefined> {
    const closings = await Promise.allSettled([this.endpoints.closeSinks(), this.pool.close(), this.follower.close()]);
    const failure = await this.transactions?.close();
    this.parts.slots.release();
    for (const closing of closings) if (closing.status === 'rejected') throw closing.reason;
    return failure;
  }

  private enter(phase: Phase): void {
    const { stats } = this.parts.around;
    if (stats.phase !== 'stopping') stats.phase = phase;
  }

  /** It reads the checkpoint now, so that a script that does not fit is refused while the old one still runs. */
  private async standBy(): Promise<void> {
    const { around, home, slots, identity, announcer } = this.parts;
    const { signal } = this.standingBy;
    if (slots.share.length > 0) return;
    try {
      if (slots.hasJoined) this.enter('restoring');
      const [{ head }] = await home.readProgress([0], signal);
      const { operators } = inherit(around.plan, head, identity);
      await this.keepCutOverOf(head);
      while (!signal.aborted) {
        if (operators.length > 0) await this.follower.catchUp(operators, signal);
        if (slots.hasJoined && !signal.aborted) {
          this.enter('standby');
          announcer.standBy();
        }
        await pause(around.clock, STANDBY_INTERVAL_MS, signal);
      }
    } catch (error) {
      if ((error as Error).name !== 'AbortError') throw error;
    }
  }

  /** Undefined if the slots have gone again. */
  private async prepare(signal: AbortSignal): Promise<RunLoop | undefined> {
    const { around, home, slots, identity, announcer, transactionTimeoutMs } = this.parts;
    const { plan } = around;
    signal.throwIfAborted();
    const share = slots.claim();
    this.isClaimed = true;
    if (share.length === 0) return undefined;
    await this.awaitLikeMembers(signal);

    this.enter('restoring');
    const transactions = (this.transactions = await home.openTransactions(transactionTimeoutMs, signal));
    const found = await home.readProgress(share, signal);
    const heads = found.flatMap(({ head }) => head ?? []);
    const { operators, losses } = inherit(plan, heads.find(({ stages }) => stages.length > 0) ?? heads[0], identity);
    await this.keepCutOverOf(heads.at(0));
    const state = await this.restoreState(share[0] === 0 ? found[0].head : undefined, operators, signal);

    const tableNames = tableNamesOf(plan, heads);
    const progress = new Map(share.map((slot, index) => [slot, found[index]]));
    const ledger = new Ledger({
      slotCount: home.slotCount,
      progress,
      tableNames,
      operators,
      cutOverMs: this.cutOverMs,
    });
    await this.openEndpoints(ledger, transactions);
    signal.throwIfAborted();
    announcer.takeOver({
      share,
      heads,
      tableNames,
      losses,
      plan,
      stages: state.stages,
      givenCutOverMs: around.cutOverMs,
    });
    return this.createLoop({ ledger, transactions, restoredStages: state.stages, orphans: state.orphans });
  }

  /** The workers were started before the checkpoint was read, and the cut-over is compiled into them. */
  private async keepCutOverOf(head: Head | undefined): Promise<void> {
    if (head === undefined || head.cutOverMs === this.cutOverMs) return;
    const { around, home } = this.parts;
    await Promise.all([this.pool.close(), this.follower.close()]);
    this.cutOverMs = head.cutOverMs;
    this.pool = around.openPool(this.cutOverMs);
    this.follower = new StateFollower(home, this.pool, around.clock);
  }

  /** While an edit that adds or removes all state is rolled out, old and new processes would divide the work unalike. */
  private async awaitLikeMembers(signal: AbortSignal): Promise<void> {
    const { around, home, announcer } = this.parts;
    while (home.slotCount > 1 && (await home.hasUnlikeMembers())) {
      this.enter('standby');
      announcer.waitForOthers();
      await pause(around.clock, STANDBY_INTERVAL_MS, signal);
      signal.throwIfAborted();
    }
  }

  /** The log is also read where the script has no state any more, to delete what is in it. */
  private async restoreState(
    head: Head | undefined,
    operators: readonly StoredOperator[],
    signal: AbortSignal,
  ): Promise<RestoredState> {
    if (operators.length === 0 && (head?.stages.length ?? 0) === 0) return { stages: [], orphans: [] };
    await this.follower.catchUp(operators, signal);
    try {
      const [state] = await Promise.all([this.follower.finish(head), this.follower.close()]);
      return state;
    } catch (error) {
      if (!(error instanceof Interrupted)) await this.requireNoLaterHead(head, signal);
      throw error;
    }
  }

  /** A process that has lost its slot unawares finds its successor's state in the log, which only looks damaged. */
  private async requireNoLaterHead(head: Head | undefined, signal: AbortSignal): Promise<void> {
    const [last] = await this.parts.home.readProgress([0], signal);
    if (last.head?.number !== head?.number)
      throw new Interrupted('another process took a checkpoint while this one restored');
  }

  private async openEndpoints(ledger: Ledger, transactions: Transactions): Promise<void> {
    const { around } = this.parts;
    await this.endpoints.open({
      openSource: (endpoint, context, index) => this.openSource(endpoint, context, index, ledger),
      openSink: (endpoint, context, index) =>
        endpoint.kind === 'kafka' && endpoint.isExactlyOnce
          ? transactions.openSink(endpoint, context)
          : around.openSink(endpoint, context, index),
    });
    // Its rows would have to fit one transaction.
    const unresumable = this.endpoints.sources.findIndex((source) => !source.placeOf && !source.isFinished);
    if (unresumable >= 0 && this.transactionalSinks.size > 0) {
      const { table } = around.plan.work.sources[unresumable];
      throw new JobRefused(`table '${table}' cannot be resumed in its middle, which an exactly-once sink needs`);
    }
  }

  private openSource(endpoint: SourceEndpoint, context: SourceContext, index: number, ledger: Ledger): Promise<Source> {
    const { around, identity } = this.parts;
    if (ledger.tables[index].wasRead) return Promise.resolve(new SpentSource(context.table));
    const adviceOnSkipping = ({ topic, partition }: Place, offset: number) =>
      `; to step over this one record: ${commandFor(identity, 'skip', `${topic}:${partition}:${offset}`)}`;
    const resumption = { ...ledger.resumptionOf(index), adviceOnSkipping };
    return around.openSource(endpoint, { ...context, resumption }, index);
  }

  private get transactionalSinks(): Set<number> {
    const { sinkEndpoints } = this.parts.around.plan;
    return new Set(sinkEndpoints.flatMap((sink, index) => (sink.kind === 'kafka' && sink.isExactlyOnce ? index : [])));
  }

  private createLoop(restored: Omit<Checkpointing, 'intervalMs' | 'chunkBytes' | 'transactionalSinks'>): RunLoop {
    const { around, home } = this.parts;
    const { pool, transactionalSinks } = this;
    const { sources, sinks } = this.endpoints;
    const { intervalMs } = around.plan.durability;
    const checkpointing = { ...restored, intervalMs, chunkBytes: home.chunkBytes, transactionalSinks };
    around.stats.inFlightBytes = 0;
    return new RunLoop({ ...around, plan: around.plan.work, sources, sinks, pool, checkpointing });
  }
}
