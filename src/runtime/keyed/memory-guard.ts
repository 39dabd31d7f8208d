import { totalmem } from 'node:os';
import { JobError } from '../../io/job-error.js';
import type { Log } from '../../io/log.js';
import type { StagePlan } from '../../plan/stage-plan.js';
import type { Pool } from '../pool.js';

const MIB = 2 ** 20;

/** For the clients, the batches in flight and the threads themselves. */
const RESERVED_BYTES = 160 * MIB;
/** The garbage collector needs room to work in. */
const SHARE_FOR_STATE = 0.7;
const MIN_STATE_BYTES = 32 * MIB;

const WARNING_SHARE = 0.8;
/** Measuring stops every worker for a full collection, so the heaps must first grow by this share of the limit. */
const MEASURING_STEP = 0.1;

/** How much the workers' heaps may hold, in a process that may use so much. By default, what its container allows. */
export function stateLimitOf(processBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity)): number {
  return Math.max(SHARE_FOR_STATE * (processBytes - RESERVED_BYTES), MIN_STATE_BYTES);
}

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

const inMib = (bytes: number): string => `${Math.round(bytes / MIB)} MiB`;

function remedyFor({ operator, time }: StagePlan): string {
  const waits = time === 'event' && operator.kind !== 'deduplicate' && operator.kind !== 'over';
  const own = waits
    ? "see that no partition holds the watermark back ('table.exec.source.idle-timeout') " +
      "or runs far ahead ('scan.watermark.alignment.max-drift')"
    : "let old keys expire with SET 'table.exec.state.ttl'";
  return `${own}, or give the job more memory`;
}

/** Warns when state nears its limit, and stops the job past it, before the system kills it without a word. */
export class MemoryGuard {
  private readonly heapBytes: number[] = [];
  private measureAtBytes: number;
  private isMeasuring = false;
  private hasWarned = false;

  constructor(
    private readonly limitBytes: number,
    private readonly stages: readonly StagePlan[],
    private readonly pool: Pool,
    private readonly log: Log,
  ) {
    this.measureAtBytes = WARNING_SHARE * limitBytes;
  }

  get usedBytes(): number {
    return sum(this.heapBytes);
  }

  /** Told after each task how much a worker's heap holds, garbage included. Rejects if the job must stop. */
  async note(worker: number, heapBytes: number): Promise<void> {
    this.heapBytes[worker] = heapBytes;
    if (this.isMeasuring || this.usedBytes < this.measureAtBytes) return;
    this.isMeasuring = true;
    const uses = await Promise.all(Array.from({ length: this.pool.workerCount }, (_, one) => this.pool.measure(one)));
    this.isMeasuring = false;
    uses.forEach((use, one) => (this.heapBytes[one] = use.heapBytes));

    const { usedBytes, limitBytes } = this;
    this.measureAtBytes = Math.max(WARNING_SHARE * limitBytes, usedBytes + MEASURING_STEP * limitBytes);
    if (usedBytes < WARNING_SHARE * limitBytes || (usedBytes <= limitBytes && this.hasWarned)) return;
    const sizes = this.stages.map((_, stage) => sum(uses.map(({ stateBytes }) => stateBytes[stage])));
    const largest = this.stages[sizes.indexOf(Math.max(...sizes))];
    const share = `${inMib(usedBytes)} of the ${inMib(limitBytes)} that it may`;
    const message = `state takes ${share}, most of it in ${largest.name}; ${remedyFor(largest)}`;
    if (usedBytes > limitBytes) throw new JobError(`out of memory: ${message}`);
    this.hasWarned = true;
    this.log.warn(message);
  }
}
