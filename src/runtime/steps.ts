import type { RecordOrigin } from '../batch/packed-layout.js';
import type { Problem } from '../compile/loss-counter.js';
import type { TaskNews } from '../compile/program.js';
import { START, isInsideRecord } from '../compile/scan.js';
import type { SchemaRequest } from '../formats/registry/schema.js';
import { JobError } from '../io/job-error.js';
import type { Log } from '../io/log.js';
import { type Registries, StoppedWaiting } from '../io/registry/registries.js';
import type { Source, SourceBatch } from '../io/source.js';
import type { WorkerPlan } from '../plan/job-plan.js';
import { type Task, type TaskResult, positionsBefore, withAnswer } from '../worker/task.js';
import type { Barriers } from './checkpoints/barriers.js';
import { type Deliveries, Receipt } from './deliveries.js';
import type { JobStats } from './job-stats.js';
import type { KeyedLoop } from './keyed/keyed-loop.js';
import { latencyProbe } from './measures.js';
import type { Pool } from './pool.js';
import { RefusableRecords } from './refused-records.js';
import { excessOfBadRecords, reportRemarks } from './remarks.js';
import type { EventTime } from './time/event-time.js';

interface StepParts {
  readonly plan: WorkerPlan;
  readonly sources: readonly Source[];
  readonly pool: Pool;
  readonly registries?: Registries | undefined;
  readonly stats: JobStats;
  readonly log: Log;
  readonly deliveries: Deliveries;
  readonly time: EventTime;
  readonly keyed: KeyedLoop;
  readonly barriers: Barriers | undefined;
  news(): TaskNews;
  /** Called before each result is handed on. */
  beforeRelease(): void;
  /** The job must read no more. It has failed, unless it was being stopped. */
  onCutShort(failure: Error | undefined): void;
  /** Called when a worker or a registry has answered, with an error if a worker failed. */
  onChange(error?: Error): void;
}

const NO_RESULT = {
  outputs: [],
  packets: [],
  marks: [],
  losses: {},
  warnings: [],
  rest: undefined,
  failure: undefined,
};

/** One input batch, from its poll until the workers have read it all. */
interface Step {
  readonly source: number;
  readonly inputBytes: number;
  readonly receipt: Receipt;
  /** What a worker has made of it, until that is handed on. */
  result?: TaskResult | undefined;
  /** What is left of it for a worker to do, while that waits for room in the budget. */
  rest?: Task | undefined;
  /** Whether a part of its output has been handed on. */
  isBegun?: boolean;
}

/** Has the workers compute input batches, and hands their results on in the order in which they were begun. */
export class Steps {
  /** Oldest first. */
  private computing: Step[] = [];

  constructor(private readonly parts: StepParts) {}

  get count(): number {
    return this.computing.length;
  }

  /** Whether only a part of a step's output has been handed on. */
  get isInsideOne(): boolean {
    return this.computing.at(0)?.isBegun ?? false;
  }

  hasAnyOf(source: number): boolean {
    return this.computing.some((step) => step.source === source);
  }

  begin(source: number, { packed, positions, records, bytes }: SourceBatch): void {
    const { plan, sources, stats, log } = this.parts;
    const step: Step = {
      source,
      inputBytes: packed.byteLength,
      receipt: new Receipt(sources[source], this.parts.deliveries),
    };
    step.receipt.positions = positions;
    step.receipt.onAcknowledged = latencyProbe(packed, stats.sources[source].latency);
    step.receipt.refusable = RefusableRecords.of(plan, packed, {
      source: sources[source],
      stats: stats.sources[source],
      log,
    });
    stats.sources[source].records += records;
    stats.sources[source].bytes += bytes;
    stats.inFlightBytes += step.inputBytes;
    this.computing.push(step);
    if (records > 0) this.compute(step, { source, input: packed, topics: sources[source].topics, cursor: START });
    else step.result = { ...NO_RESULT, buffer: packed.buffer };
  }

  releaseInOrder(): void {
    for (let step = this.computing.at(0); step?.result !== undefined; step = this.computing.at(0)) {
      this.parts.beforeRelease();
      this.release(step, step.result);
    }
  }

  /** Later steps hold budget that only the oldest can free, so it goes on once nothing before it is in flight. */
  resume(hasRoom: boolean): boolean {
    const step = this.computing.at(0);
    if (step?.rest === undefined) return false;
    const isAloneInFlight = this.parts.deliveries.isEmpty && step.receipt.owed === 0;
    if (!hasRoom && !isAloneInFlight) return false;
    this.compute(step, step.rest);
    step.rest = undefined;
    return true;
  }

  private compute(step: Step, task: Task): void {
    const { watermarkMs } = this.parts.stats.sources[step.source];
    this.parts.pool.run({ ...task, ...this.parts.news(), watermarkMs }).then(
      (result) => {
        step.result = result;
        this.parts.onChange();
      },
      (error: Error) => this.parts.onChange(error),
    );
  }

  /** Hands the result of the oldest step to the sinks and the stages. */
  private release(step: Step, result: TaskResult): void {
    const { rest, wanted, failure } = result;
    const { receipt } = step;
    const { deliveries, time, keyed, log } = this.parts;
    const source = this.parts.sources[step.source];
    const stats = this.parts.stats.sources[step.source];
    step.result = undefined;
    const describe = ({ origin, message }: Problem) => `${source.describe(origin)}: ${message}`;
    reportRemarks(result, stats, log, describe);
    const excess = excessOfBadRecords(result, stats, describe);
    if (excess !== undefined) return this.cutShort(step, [], excess, step.isBegun);

    step.isBegun = true;
    receipt.epoch = deliveries.epoch;
    receipt.deliver(result);
    time.advance(step.source, result.marks, rest === undefined && failure === undefined ? receipt.positions : []);
    keyed.admit(receipt, result.packets, time.progress);
    if (failure !== undefined) {
      const advice = (source.adviceOnBadRecords ?? '') + (source.adviceOnSkipping?.(failure.origin) ?? '');
      this.cutShort(step, failure.positions, new JobError(describe(failure) + advice), failure.isBegun);
    } else if (rest === undefined) {
      this.finish(step);
    } else if (wanted === undefined) {
      step.rest = rest;
    } else {
      this.fetchSchema(step, rest, wanted);
    }
  }

  private finish(step: Step): void {
    this.parts.stats.inFlightBytes -= step.inputBytes;
    this.computing.shift();
    this.parts.deliveries.close(step.receipt);
    this.parts.barriers?.noteStep(step.source, step.receipt.positions);
  }

  /**
   * The job ends inside the oldest step: what came before is delivered and acknowledged, and nothing after it.
   * `isTorn` says that output has gone on from beyond the positions, so that no checkpoint may follow.
   */
  private cutShort(step: Step, positions: readonly RecordOrigin[], failure: Error | undefined, isTorn = false): void {
    if (isTorn) this.parts.barriers?.sendNoMore();
    step.receipt.positions = positions;
    this.finish(step);
    this.computing = [];
    this.parts.onCutShort(failure);
  }

  private fetchSchema(step: Step, rest: Task, wanted: SchemaRequest): void {
    (this.parts.registries as Registries).fetch(wanted).then(
      (answer) => {
        step.rest = withAnswer(rest, answer);
        this.parts.onChange();
      },
      (error: Error) => {
        const positions = positionsBefore(rest.input, rest.cursor.record);
        const failure = error instanceof StoppedWaiting ? undefined : error;
        this.cutShort(step, positions, failure, isInsideRecord(rest.cursor));
        this.parts.onChange();
      },
    );
  }
}
