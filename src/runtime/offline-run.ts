// Runs a plan on records that are in memory: the run loop and the generated code of a real job, but in this thread, one
// record at a time, and under a clock that stands still. So the same input always gives the same output.
import assert from 'node:assert';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type PlainRecord, plainRecordsOf } from '../batch/plain-records.js';
import { Program } from '../compile/program.js';
import type { SchemaAnswer, SchemaRequest } from '../formats/registry/schema.js';
import { type GivenRecords, GivenSource, type Pace } from '../io/given-source.js';
import { JobError } from '../io/job-error.js';
import type { Lookup } from '../io/lookup.js';
import type { Sink, SinkBatch } from '../io/sink.js';
import type { JobPlan } from '../plan/job-plan.js';
import { measureMemory, runStageTask } from '../worker/keyed-task.js';
import { runLookupTask } from '../worker/lookup-task.js';
import { runTask } from '../worker/task.js';
import { JobStats } from './job-stats.js';
import { type LookingUpPool, LookupPool } from './lookup-pool.js';
import { RunLoop } from './run-loop.js';
import type { Clock } from './time/clock.js';

/** The id that every sink's schema gets. */
const REGISTERED_ID = 1;

/** A clock that moves only when it is told to ring its next alarm. */
export class StillClock implements Clock {
  private readonly alarms = new Set<{ atMs: number; ring: () => void }>();

  constructor(private nowMs: number) {}

  now(): number {
    return this.nowMs;
  }

  after(delayMs: number, ring: () => void): () => void {
    const alarm = { atMs: this.nowMs + delayMs, ring };
    this.alarms.add(alarm);
    return () => this.alarms.delete(alarm);
  }

  forgetAlarms(): void {
    this.alarms.clear();
  }

  /** Gives whether there was one. */
  ringNext(): boolean {
    const next = [...this.alarms].sort((left, right) => left.atMs - right.atMs).at(0);
    if (next === undefined) return false;
    this.alarms.delete(next);
    this.nowMs = next.atMs;
    next.ring();
    return true;
  }
}

export interface OfflineParts {
  /** For each source. */
  readonly inputs: readonly GivenRecords[];
  /** For each of the plan's lookups. */
  readonly lookups?: readonly Lookup[];
  readonly clock: StillClock;
  readonly userFunctions?: ReadonlyMap<string, unknown>;
  readonly fetchSchema: (request: SchemaRequest) => Promise<SchemaAnswer>;
}

export interface WrittenRecord extends PlainRecord {
  /** Where the sink chooses among topics. */
  readonly topicName: string | undefined;
}

export interface OfflineOutcome {
  /** For each sink. */
  readonly outputs: readonly (readonly WrittenRecord[])[];
  readonly stats: JobStats;
  readonly warnings: readonly string[];
  readonly failure: string | undefined;
}

function poolInThisThread(program: Program): LookingUpPool {
  const soon = <Result>(compute: () => Result) => Promise.resolve().then(compute);
  return {
    workerCount: 1,
    capacity: 1,
    run: (task) => soon(() => runTask(program, task)),
    runOn: (_, task) => soon(() => runStageTask(program, task)),
    goOn: (task) => soon(() => runLookupTask(program, task)),
    measure: () => soon(() => measureMemory(program)),
    checkpoint: () => assert.fail('such a run keeps no checkpoints'),
  };
}

function collectingSink(written: WrittenRecord[]): Sink {
  return {
    write({ packed, topics }: SinkBatch) {
      for (const record of plainRecordsOf(packed)) written.push({ ...record, topicName: topics?.[record.topic] });
      return Promise.resolve();
    },
    close: () => Promise.resolve(),
  };
}

export async function runOffline({ work, registries }: JobPlan, parts: OfflineParts): Promise<OfflineOutcome> {
  const { inputs, lookups = [], clock } = parts;
  const pace: Pace = { hasTurn: false, mayEnd: !work.stages.some(({ time }) => time === 'processing') };
  const sources = inputs.map((given, index) => new GivenSource(work.sources[index].table, given, pace));
  const outputs = work.sinks.map((): WrittenRecord[] => []);
  const stats = new JobStats(work);
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const pool = poolInThisThread(new Program(work, parts.userFunctions));
  const loop = new RunLoop({
    plan: work,
    sources,
    sinks: outputs.map(collectingSink),
    pool: lookups.length === 0 ? pool : new LookupPool(pool, lookups),
    registries: { registeredIds: registries.map(() => REGISTERED_ID), fetch: parts.fetchSchema },
    budgetBytes: Infinity,
    stateLimitBytes: Infinity,
    stats,
    log: { info: () => {}, warn, error: warn },
    clock,
  });

  let ending: { error?: Error } | undefined;
  loop.run().then(
    () => (ending = {}),
    (error: Error) => (ending = { error }),
  );
  // The only alarm so far is the search for idle partitions, which would ring for ever.
  clock.forgetAlarms();
  // All that a record causes is done in microtasks, and so before the next turn.
  for (await nextTurn(); ending === undefined; await nextTurn()) {
    pace.hasTurn = sources.some(({ hasMore }) => hasMore);
    // After the last record the clock runs on, until whatever waits for processing time has come out.
    if (!pace.hasTurn && !pace.mayEnd) pace.mayEnd = !clock.ringNext();
    sources[0].nudge();
  }
  if (ending.error !== undefined && !(ending.error instanceof JobError)) throw ending.error;
  return { outputs, stats, warnings, failure: ending.error?.message };
}
