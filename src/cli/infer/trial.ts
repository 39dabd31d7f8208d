// Reads the sample with a table's own text, through the planner and the decoders of a real job.
import type { PlainRecord } from '../../batch/plain-records.js';
import type { SchemaAnswer, SchemaRequest } from '../../formats/registry/schema.js';
import { planScript } from '../../plan/plan-script.js';
import { StillClock, runOffline } from '../../runtime/offline-run.js';
import { ScriptError } from '../../sql/script-error.js';
import { type Design, type Place, tableText } from './table-text.js';

type FetchSchema = (request: SchemaRequest) => Promise<SchemaAnswer>;

export interface Verdict {
  /** Why the table does not read the sample, if it does not. */
  readonly failure: string | undefined;
  /** The records that it passes over, if it may. */
  readonly droppedRecords: number;
}

/** Nothing is connected to, so a trial needs no secret. */
const NOWHERE: Place = {
  table: 'sample',
  topic: 'sample',
  cluster: new Map([['properties.bootstrap.servers', 'unset.invalid:9092']]),
  registry: new Map([['url', 'https://unset.invalid']]),
};

export async function tryOut(
  design: Design,
  records: readonly PlainRecord[],
  fetchSchema: FetchSchema,
): Promise<Verdict> {
  // Every declared column is checked, whether or not a query reads it.
  const text = `${tableText(design, NOWHERE)} SELECT 1 FROM sample`;
  try {
    const plan = planScript([{ name: 'sample', text }], { display: 'changes', notify: () => {} });
    const describe = ({ partition, offset }: Pick<PlainRecord, 'partition' | 'offset'>) =>
      `partition ${partition}, offset ${offset}`;
    const inputs = [{ topics: [NOWHERE.topic], records, describe }];
    const { failure, stats, warnings } = await runOffline(plan, {
      inputs,
      clock: new StillClock(Date.now()),
      fetchSchema,
    });
    const [{ droppedRecords, nulledFields, cutRecords, keylessRecords }] = stats.sources;
    const isLossy = nulledFields + cutRecords + keylessRecords > 0;
    return { failure: failure ?? (isLossy ? warnings[0] : undefined), droppedRecords };
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    return { failure: error.message, droppedRecords: 0 };
  }
}
