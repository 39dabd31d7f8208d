import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Lookup } from '../../io/lookup.js';
import type { JobPlan, SinkPlan, WorkerPlan } from '../../plan/job-plan.js';
import { type OfflineOutcome, StillClock, runOffline } from '../../runtime/offline-run.js';
import { describeFileError } from '../../types/file-error.js';
import { printable } from '../../types/terminal-text.js';
import { UserModuleError, loadUserFunctions } from '../../worker/user-functions.js';
import { jsonText } from '../exact-json.js';
import { readScript } from '../read-script.js';
import { UsageError } from '../usage-error.js';
import { asRows } from './as-rows.js';
import { type Item, differenceLines } from './difference.js';
import { FixtureFolder, readLines } from './fixture-folder.js';
import { INPUT_ENDINGS, type Input, inputOf } from './inputs.js';
import { LOOKUP_ENDING, lookupOf } from './lookups.js';
import { type Expectation, expectationsOf } from './outputs.js';
import type { TestedScript } from './plan-for-test.js';
import { repeatably } from './repeatable.js';
import { SCHEMAS_FOLDER, schemaFrom } from './schema-files.js';

const EXPECTED_ERROR = 'expected-error.txt';

export interface CaseSettings {
  readonly nowMs: number;
  /** Whether the expected files are written where they differ. */
  readonly updates: boolean;
}

export interface CaseResult {
  readonly status: 'ok' | 'updated' | 'failed';
  readonly lines: readonly string[];
}

const failed = (...lines: string[]): CaseResult => ({ status: 'failed', lines });

/** No topic is there to have partitions. */
function withoutOwnPartitioner(sink: SinkPlan): SinkPlan {
  const { routing } = sink;
  if (routing?.partitioner.kind !== 'custom') return sink;
  return { ...sink, routing: { ...routing, partitioner: { kind: 'default' } } };
}

let loadCount = 0;

/** So that what a module remembers of one run does not reach the next. */
async function loadAnew(work: WorkerPlan): Promise<Map<string, unknown>> {
  const query = `?run=${loadCount++}`;
  const userFunctions = work.userFunctions.map((wanted) => ({ ...wanted, moduleUrl: wanted.moduleUrl + query }));
  const loaded = await loadUserFunctions({ ...work, userFunctions });
  return new Map([...loaded].map(([key, value]) => [key.replace(query, ''), value]));
}

class Case {
  private readonly folder: FixtureFolder;
  private readonly expectations: readonly Expectation[];
  private readonly errorPath: string | undefined;
  private readonly inputs: readonly Input[];
  private readonly lookups: readonly Lookup[];

  constructor(
    private readonly script: TestedScript,
    path: string,
    private readonly settings: CaseSettings,
  ) {
    const { plan } = script;
    const folder = new FixtureFolder(path);
    this.folder = folder;
    this.expectations = expectationsOf(plan, folder);
    this.errorPath = folder.find(EXPECTED_ERROR);
    folder.find(SCHEMAS_FOLDER);
    for (const { table } of plan.work.sources) folder.endingsOf(table, INPUT_ENDINGS);
    for (const { table } of plan.lookups) folder.endingsOf(table, [LOOKUP_ENDING]);
    folder.refuseUnknown();
    const context = { ...script, folder, nowMs: settings.nowMs };
    this.inputs = plan.work.sources.map((source, index) => inputOf(source, plan.sourceEndpoints[index], context));
    this.lookups = plan.lookups.map((lookup) => lookupOf(lookup, context));
  }

  /** The job runs first with its own formats, whose errors are the job's, and then again with sinks that take rows. */
  async run(): Promise<CaseResult> {
    const { sinks } = this.script.plan.work;
    const ofRecords = await this.runWith(sinks.map(withoutOwnPartitioner));
    const warnings = ofRecords.warnings.map((warning) => `warning: ${warning}`);
    const fault = this.faultOfEnding(ofRecords.failure);
    if (fault !== undefined) return failed(...warnings, ...fault);

    // A job that is meant to fail need not say what it writes until then.
    const checked = this.expectations.filter(({ file }) => file === 'present' || this.errorPath === undefined);
    const rowSinks = sinks.map((sink, index) =>
      checked.some(({ view, sinks: viewed }) => view.isOfRows && viewed.includes(index))
        ? { ...asRows(sink, this.script), routing: undefined, writesLines: false }
        : withoutOwnPartitioner(sink),
    );
    const ofRows = checked.some(({ view }) => view.isOfRows) ? await this.runWith(rowSinks) : ofRecords;
    if (ofRows.failure !== undefined && ofRecords.failure === undefined)
      return failed(`the job fails: ${ofRows.failure}`);

    const results = checked.map((expectation) =>
      this.compare(expectation, expectation.view.isOfRows ? ofRows : ofRecords, rowSinks),
    );
    const status = (['failed', 'updated'] as const).find((worst) => results.some((one) => one.status === worst));
    return { status: status ?? 'ok', lines: [...warnings, ...results.flatMap(({ lines }) => lines)] };
  }

  private runWith(sinks: readonly SinkPlan[]): Promise<OfflineOutcome> {
    const { script, inputs, folder } = this;
    const plan: JobPlan = {
      ...script.plan,
      work: { ...script.plan.work, sources: inputs.map((input) => input.plan), sinks },
    };
    const clock = new StillClock(this.settings.nowMs);
    return repeatably(clock, async () =>
      runOffline(plan, {
        inputs: inputs.map(({ given }) => given),
        lookups: this.lookups,
        clock,
        userFunctions: await loadAnew(plan.work),
        fetchSchema: (request) => Promise.resolve().then(() => schemaFrom(join(folder.path, SCHEMAS_FOLDER), request)),
      }),
    );
  }

  private faultOfEnding(failure: string | undefined): string[] | undefined {
    const { errorPath } = this;
    if (errorPath === undefined) return failure === undefined ? undefined : [`the job fails: ${failure}`];
    const wanted = readScript(errorPath).text.trim();
    if (wanted === '') throw new UsageError(`'${errorPath}' is empty`, 'write a part of the message into it');
    if (failure?.includes(wanted)) return undefined;
    return [`${errorPath}:`, `- ${wanted}`, failure === undefined ? 'the job does not fail' : `+ ${failure}`];
  }

  private compare(expectation: Expectation, { outputs }: OfflineOutcome, rowSinks: readonly SinkPlan[]): CaseResult {
    const { path, view, sinks, file } = expectation;
    const { updates } = this.settings;
    const { fields } = rowSinks[sinks[0]];
    const written = sinks.flatMap((sink) => outputs[sink]);
    const actual = view.actual(written, this.script.plan.work.sinks[sinks[0]], fields);
    try {
      const expected = file === 'present' ? readLines(path) : [];
      const items = expected.map((line) => ({ ...view.expected(line, fields), place: line.place }));
      const lines = differenceLines(items, actual, view.isOrdered);
      if (lines.length === 0 && file !== 'missing') return { status: 'ok', lines };
      const heading =
        file === 'present'
          ? `${path}: ${view.noun} expected: ${items.length}, written: ${actual.length}`
          : `there is no '${path}'; if this is right, --update writes it`;
      if (!updates) return failed(heading, ...lines);
    } catch (error) {
      // A file that names a column which is gone is only out of date.
      if (!(updates && error instanceof UsageError)) throw error;
    }
    return update(expectation, actual);
  }
}

/** The escapes of `printable` are JSON's too, so the file is safe to show and means the same. */
function update({ path, view }: Expectation, items: readonly Item[]): CaseResult {
  try {
    writeFileSync(path, items.map(({ object }) => `${printable(jsonText(object))}\n`).join(''));
  } catch (error) {
    throw new UsageError(`cannot write '${path}': ${describeFileError(error)}`);
  }
  return { status: 'updated', lines: [`${path}: ${view.noun} written: ${items.length}`] };
}

export async function runCase(script: TestedScript, folder: string, settings: CaseSettings): Promise<CaseResult> {
  try {
    return await new Case(script, folder, settings).run();
  } catch (error) {
    if (error instanceof UserModuleError) return failed(`the job fails: ${error.message}`);
    throw error;
  }
}
