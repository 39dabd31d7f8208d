import { Heap } from '../batch/heap.js';
import { Entry, NONE } from '../batch/packed-layout.js';
import { PackedReader } from '../batch/packed-reader.js';
import { PackedWriter } from '../batch/packed-writer.js';
import type { SourceRecords } from '../connectors/record-metadata.js';
import type { WorkerPlan } from '../plan/job-plan.js';
import { depthsOf } from '../plan/stage-depths.js';
import { TimeZone } from '../types/time-zone.js';
import { StageOutput } from './keyed/stage-output.js';
import { StageRunner } from './keyed/stage-runner.js';
import { KnownSchemas, type RegistryNews } from './known-schemas.js';
import { LookupJoins } from './lookups/lookup-joins.js';
import { Outputs } from './outputs.js';
import { SourceRunner } from './source-runner.js';

/** What the main thread tells every task. */
export interface TaskNews extends RegistryNews {
  /** For each sink with a custom partitioner, how many partitions each of its topics has. */
  readonly partitionCounts?: readonly (readonly number[] | undefined)[];
  /** For CURRENT_WATERMARK. */
  readonly watermarkMs?: number | undefined;
}

/** A keyed stage's rows come from no one record, so they all name this one, which has no offset. */
function noRecord(): SourceRecords {
  const writer = new PackedWriter();
  writer.addRecord();
  writer.setFloat64(Entry.OFFSET, NONE);
  writer.setInt32(Entry.PARTITION, 0);
  const bytes = new Uint8Array(writer.byteLength);
  writer.copyTo(bytes);
  return { packed: PackedReader.of(bytes), topics: [''] };
}

/** A plan, compiled for one worker. */
export class Program {
  readonly outputs: Outputs;
  readonly sources: readonly SourceRunner[];
  readonly stages: readonly StageRunner[];
  readonly lookups = new LookupJoins();
  readonly heap = new Heap();
  private readonly schemas = new KnownSchemas();
  private watermarkMs = -Infinity;

  constructor(
    plan: WorkerPlan,
    userFunctions: ReadonlyMap<string, unknown> = new Map(),
    readonly workerCount = 1,
  ) {
    const session = { timeZone: new TimeZone(plan.timeZone) };
    const { heap, lookups } = this;
    const environment = { heap, session, userFunctions, lookups, watermarkMs: () => this.watermarkMs };
    const outputs = new Outputs(plan, workerCount, environment, this.schemas);
    const depths = depthsOf(plan);
    this.outputs = outputs;
    this.sources = plan.sources.map(
      (source, index) => new SourceRunner(source, index, outputs, environment, this.schemas),
    );
    this.stages = plan.stages.map((stagePlan, stage) => {
      const out = new StageOutput(stagePlan, depths[stage], environment, (batch) =>
        outputs.compileFrom({ kind: 'stage', stage }, batch, noRecord()),
      );
      return new StageRunner(stagePlan, session, out, outputs);
    });
  }

  /** Clears the sinks' outputs. Those of the exchanges were taken by the task before. */
  startTask(news: TaskNews): void {
    this.outputs.sinks.forEach((output, sink) => output.clear(news.partitionCounts?.[sink]));
    this.schemas.startTask(news);
    this.watermarkMs = news.watermarkMs ?? -Infinity;
  }
}
