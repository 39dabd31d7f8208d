// `run --start-from`: where the Kafka sources start, whatever the script says.
import type { KafkaSourceEndpoint, OffsetChoice } from '../../connectors/kafka/endpoints.js';
import type { JobPlan } from '../job-plan.js';
import { MoveRefused, sourcesOfTables } from './replay.js';

function startingAt(start: OffsetChoice, endpoint: KafkaSourceEndpoint, table: string): KafkaSourceEndpoint {
  if (start.mode !== 'group-offsets') return { ...endpoint, start };
  if (endpoint.groupId === undefined) {
    const hint = "give it the 'properties.group.id' that Flink committed to, or start from a time";
    throw new MoveRefused(`--start-from group-offsets finds no group in table '${table}'`, hint);
  }
  // Had Flink committed nothing, the reset that the script's own mode implies would double or lose records in silence.
  return { ...endpoint, start, reset: endpoint.chosenReset ?? 'none' };
}

export interface StartedPlan {
  readonly plan: JobPlan;
  /** The tables that keep the script's start. */
  readonly wholeTables: readonly string[];
}

export function withStart(plan: JobPlan, start: OffsetChoice): StartedPlan {
  const tables = sourcesOfTables(plan.work);
  const wholeTables: string[] = [];
  const sourceEndpoints = plan.sourceEndpoints.map((endpoint, index) => {
    const { table } = plan.work.sources[index];
    if (endpoint.kind !== 'kafka') return endpoint;
    if (!tables.has(index) || start.mode === 'earliest-offset') return startingAt(start, endpoint, table);
    wholeTables.push(table);
    return endpoint;
  });
  if (sourceEndpoints.every((endpoint, index) => endpoint === plan.sourceEndpoints[index])) {
    const reason = wholeTables.length > 0 ? 'keeps the rows of its tables, and must read them whole' : 'reads no topic';
    throw new MoveRefused(`--start-from has nothing to move: this job ${reason}`);
  }
  return { plan: { ...plan, sourceEndpoints }, wholeTables };
}
