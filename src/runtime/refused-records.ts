// A database refuses a row long after its record was read. So a step keeps a copy of its input until it is delivered.
import { type RecordOrigin, partitionKeyOf } from '../batch/packed-layout.js';
import { PackedReader } from '../batch/packed-reader.js';
import { PackedWriter } from '../batch/packed-writer.js';
import { writeDeadLetter } from '../compile/dead-letter-writer.js';
import { databaseRows } from '../formats/database/format.js';
import type { Log } from '../io/log.js';
import type { RecordRefused } from '../io/sink.js';
import type { Source } from '../io/source.js';
import type { WorkerPlan } from '../plan/job-plan.js';
import type { Made, TaskOutput } from '../worker/task.js';
import type { SourceStats } from './job-stats.js';
import { reportRemarks } from './remarks.js';

const nameOf = (origin: RecordOrigin): string => `${partitionKeyOf(origin)}/${origin.offset}`;

export interface RefusalParts {
  readonly source: Source;
  readonly stats: SourceStats;
  readonly log: Log;
}

/** The records of one step, of a source with a dead-letter topic. */
export class RefusableRecords {
  /** A record has one letter, however many of its rows are refused. */
  private readonly sent = new Set<string>();

  private constructor(
    private readonly input: Uint8Array,
    private readonly target: Pick<TaskOutput, 'sink' | 'topics'>,
    private readonly parts: RefusalParts,
  ) {}

  /** Undefined where no row can be refused, or none can become a dead letter. */
  static of(plan: WorkerPlan, input: Uint8Array, parts: RefusalParts): RefusableRecords | undefined {
    const sink = parts.stats.plan.deadLetters?.sink;
    if (sink === undefined || !plan.sinks.some(({ value }) => value.name === databaseRows.name)) return undefined;
    return new RefusableRecords(input.slice(), { sink, topics: plan.sinks[sink].routing?.topics ?? [] }, parts);
  }

  lettersFor(refusals: readonly RecordRefused[]): Made {
    const { source, stats, log } = this.parts;
    const causes = new Map(refusals.toReversed().map(({ origin, message }) => [nameOf(origin), message]));
    const packed = PackedReader.of(this.input);
    const records = { table: stats.table, topics: source.topics, packed, heap: { bytes: this.input } };
    const letters = new PackedWriter();
    for (let record = 0; record < packed.count; record++) {
      const name = nameOf(packed.placeOf(record));
      const cause = causes.get(name);
      if (cause === undefined || this.sent.has(name)) continue;
      this.sent.add(name);
      writeDeadLetter(letters, records, record, cause);
    }

    const { count, byteLength, payloadBytes: bytes } = letters;
    const losses = count === 0 ? {} : { deadLetters: { count, first: refusals[0] } };
    reportRemarks(
      { losses, warnings: [] },
      stats,
      log,
      ({ origin, message }) => `${source.describe(origin)}: ${message}`,
    );
    const buffer = new ArrayBuffer(byteLength);
    letters.copyTo(new Uint8Array(buffer));
    return {
      buffer,
      outputs: [{ ...this.target, byteOffset: 0, byteLength, records: count, bytes, droppedRows: 0 }],
      packets: [],
    };
  }
}
