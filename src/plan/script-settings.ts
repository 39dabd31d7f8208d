import { GivenOptions } from '../options/given-options.js';
import type { OptionPair } from '../sql/ast.js';
import { type Position, ScriptError } from '../sql/script-error.js';
import type { Notify } from './bind-table.js';
import type { JobWishes } from './durability.js';
import { type Settings, checkSetting, currentKeyOf, settingOptions } from './settings.js';

const ZONE = 'table.local-time-zone';
const NAME = 'pipeline.name';
const INTERVAL = 'execution.checkpointing.interval';
const SLOTS = 'pipeline.max-parallelism';

/** What a job has only one of. */
export type JobSettings = Omit<JobWishes, 'mayBeNamedLater'>;

const NO_JOB: JobSettings = { name: undefined, interval: undefined, slots: undefined };

/** The settings at one point of a script. Each query has those above it, but a job has one name and one time zone. */
export class ScriptSettings {
  /** Of each, the first that a query had. */
  ofJob = NO_JOB;
  private readonly pairs = new Map<string, OptionPair>();
  private ofFirstQuery: Settings | undefined;

  constructor(private readonly notify: Notify) {}

  /** Whether Flink would start an INSERT only when those before it have ended. */
  get waitsForInserts(): boolean {
    return this.pairs.get('table.dml-sync')?.value.text.toLowerCase() === 'true';
  }

  set({ key: written, value }: OptionPair): void {
    const pair = { key: { ...written, text: currentKeyOf(written.text) }, value };
    const notice = checkSetting(pair);
    if (notice !== undefined) this.notify(notice);
    else new GivenOptions([pair], written.at).read(settingOptions);
    this.pairs.set(pair.key.text, pair);
  }

  reset(key: string | undefined): void {
    if (key === undefined) this.pairs.clear();
    else this.pairs.delete(currentKeyOf(key));
  }

  current(at: Position): Settings {
    const honoured = [...this.pairs.values()].filter(({ key }) => Object.hasOwn(settingOptions, key.text));
    return new GivenOptions(honoured, at).read(settingOptions);
  }

  forQuery(at: Position): Settings {
    const settings = this.current(at);
    this.ofFirstQuery ??= settings;
    if (settings[ZONE] !== this.ofFirstQuery[ZONE]) {
      const message = 'the queries of a script are one job, in one time zone';
      throw new ScriptError(
        message,
        this.placeOf(ZONE, at),
        'set it above the first query, or run them as two scripts',
      );
    }
    this.settleJob(at);
    return settings;
  }

  /** The next query begins another job. */
  forgetQueries(): void {
    this.ofFirstQuery = undefined;
    this.ofJob = NO_JOB;
  }

  /** Those of a job whose first query stood here. */
  ofJobHere(at: Position): JobSettings {
    const { [NAME]: name, [INTERVAL]: ms, [SLOTS]: slots } = this.current(at);
    return { name, slots, interval: ms === undefined ? undefined : { ms, at: this.placeOf(INTERVAL, at) } };
  }

  private settleJob(at: Position): void {
    const here = this.ofJobHere(at);
    const { name = here.name, interval = here.interval, slots = here.slots } = this.ofJob;
    this.ofJob = { name, interval, slots };
    const tellIfOther = <Value>(key: string, asked: Value | undefined, kept: Value, which: string) => {
      if (asked === undefined || asked === kept) return;
      this.notify({ message: `the queries of a script are one job, ${which}`, at: this.placeOf(key, at) });
    };
    tellIfOther(NAME, here.name, name, `named '${name}'`);
    tellIfOther(INTERVAL, here.interval?.ms, interval?.ms, `with the first '${INTERVAL}'`);
    tellIfOther(SLOTS, here.slots, slots, `with the first '${SLOTS}'`);
  }

  private placeOf(key: string, otherwise: Position): Position {
    return this.pairs.get(key)?.key.at ?? otherwise;
  }
}
