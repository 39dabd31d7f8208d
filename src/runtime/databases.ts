import type { Use } from '../io/jdbc/messages.js';
import type { DatabaseContext, RemoteTable } from '../io/jdbc/remote-table.js';
import type { Log } from '../io/log.js';
import type { Lookup } from '../io/lookup.js';
import { StoppedWaiting } from '../io/registry/registries.js';
import type { JobPlan } from '../plan/job-plan.js';
import { DatabaseStats } from './database-stats.js';
import type { Openers } from './endpoints.js';
import type { JobStats } from './job-stats.js';
import { type LookingUpPool, LookupPool } from './lookup-pool.js';
import type { OpenPool } from './pool.js';

/** What a job has of databases beside its sources and sinks: its lookups, whose caches outlast a restore, and counts. */
export class JobDatabases {
  private readonly lookups: RemoteTable<'lookup'>[] = [];
  private readonly stopping = new AbortController();

  constructor(
    private readonly plan: JobPlan,
    private readonly stats: JobStats,
    private readonly log: Log,
  ) {}

  async openLookups(): Promise<void> {
    for (const { table, endpoint } of this.plan.lookups) {
      const { RemoteTable } = await import('../io/jdbc/remote-table.js');
      this.lookups.push(await RemoteTable.open({ role: 'lookup', endpoint }, this.contextOf(table, 'lookup')));
    }
  }

  withLookups(pool: LookingUpPool & OpenPool): OpenPool {
    if (this.lookups.length === 0) return pool;
    const lookups = this.lookups.map((remote): Lookup => ({ ask: (keys) => remote.ask(keys, [keys.buffer]) }));
    return Object.assign(new LookupPool(pool, lookups), { close: () => pool.close() });
  }

  /** The same, but a table of a database is counted, and is not waited for once the job is stopped. */
  watching(openers: Openers): Openers {
    const add = <Context extends DatabaseContext>({ kind }: { kind: string }, context: Context, role: Use['role']) =>
      kind === 'jdbc' ? { ...context, ...this.contextOf(context.table, role) } : context;
    return {
      openSource: (endpoint, context, index) => openers.openSource(endpoint, add(endpoint, context, 'scan'), index),
      openSink: (endpoint, context, index) => openers.openSink(endpoint, add(endpoint, context, 'sink'), index),
    };
  }

  stopWaiting(): void {
    this.stopping.abort(new StoppedWaiting());
  }

  async close(): Promise<void> {
    await Promise.all(this.lookups.map((remote) => remote.close()));
  }

  private contextOf(table: string, role: Use['role']): DatabaseContext {
    const { databases } = this.stats;
    let stats = databases.find((known) => known.table === table && known.role === role);
    if (stats === undefined) databases.push((stats = new DatabaseStats(table, role)));
    return { table, log: this.log, signal: this.stopping.signal, onCounts: (counts) => stats.add(counts) };
  }
}
