import type { Head } from '../../io/checkpoint/head.js';
import type { Log } from '../../io/log.js';
import type { JobPlan } from '../../plan/job-plan.js';
import { cutOverText } from '../../plan/moving/cut-over.js';
import type { RestoredStage } from '../keyed/stage-driver.js';
import { type JobIdentity, commandFor } from './job-identity.js';
import type { TableNames } from './table-names.js';

export interface Takeover {
  readonly plan: JobPlan;
  readonly share: readonly number[];
  readonly heads: readonly Head[];
  readonly tableNames: readonly TableNames[];
  readonly losses: readonly string[];
  readonly stages: readonly RestoredStage[];
  readonly givenCutOverMs: number | undefined;
}

/** Says in the log what a named job is doing, each time that this changes. */
export class Announcer {
  private doing: 'standing by' | 'waiting' | 'working' | undefined;
  private hasWorked = false;

  constructor(
    private readonly identity: JobIdentity,
    private readonly slotCount: number,
    private readonly log: Log,
  ) {}

  /** Whether the process has got as far as any part in the job. */
  get hasTakenPart(): boolean {
    return this.doing !== undefined;
  }

  standBy(): void {
    if (this.doing !== 'standing by') this.say('runs in other processes; this one stands by to take over');
    this.doing = 'standing by';
  }

  waitForOthers(): void {
    if (this.doing !== 'waiting')
      this.say('runs both with and without state; this process waits until one kind is left');
    this.doing = 'waiting';
  }

  takeOver(takeover: Takeover): void {
    const { share, heads } = takeover;
    const part = share.length === this.slotCount ? '' : `, with slots ${share.join(', ')} of its ${this.slotCount}`;
    const last = heads.toSorted((one, other) => one.takenAtMs - other.takenAtMs).at(-1);
    if (last === undefined) {
      this.say(`has no checkpoint yet, and starts where its script says${part}`);
    } else {
      const afresh = this.hasWorked
        ? ''
        : `; to start it afresh, stop it and run: ${commandFor(this.identity, 'reset')}`;
      this.say(`resumes from checkpoint ${last.number} of ${new Date(last.takenAtMs).toISOString()}${part}${afresh}`);
      this.tellOfEdits(takeover);
      if (!this.hasWorked) this.tellOfCutOver(last.cutOverMs, takeover.givenCutOverMs);
    }
    this.doing = 'working';
    this.hasWorked = true;
  }

  private tellOfEdits({ plan, heads, tableNames, losses, stages }: Takeover): void {
    const { log } = this;
    const storedNames = heads.flatMap(({ tables }) => tables.map(({ name }) => name));
    for (const { name, formerName } of tableNames) {
      if (formerName !== undefined) log.info(`table '${name}' goes on where '${formerName}' stopped`);
      else if (!storedNames.includes(name)) log.info(`table '${name}' is new, and starts where the script says`);
    }
    for (const loss of losses) log.warn(`dropping the state of ${loss}`);
    stages.forEach(({ time }, stage) => {
      if (time === undefined) log.warn(`${plan.work.stages[stage].name} is new, and has not seen the rows before now`);
    });
  }

  private tellOfCutOver(keptMs: number | undefined, givenMs: number | undefined): void {
    if (givenMs !== undefined && givenMs !== keptMs) this.log.warn('--cut-over counts on a first start only');
    if (keptMs !== undefined)
      this.say(`keeps its cut-over, and writes the windows that end after ${cutOverText(keptMs)}`);
  }

  private say(what: string): void {
    this.log.info(`job '${this.identity.name}' ${what}`);
  }
}
