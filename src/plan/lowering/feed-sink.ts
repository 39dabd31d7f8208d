// Which kinds of change a sink gets, and what state it takes to give it those.
import { type Position, ScriptError } from '../../sql/script-error.js';
import type { Flow } from '../job-plan.js';
import { columnKeptBy, isDeterministic, readsOnly } from '../relations/expressions.js';
import { type RelationOf, allColumnsOf } from '../relations/relation.js';
import { type Lowering, alsoReading, identityOf } from './lowering.js';

export interface Consumer {
  readonly name: string;
  /** `changes` are all four kinds, as they come. */
  readonly takes: 'appends' | 'upserts' | 'changes';
  /** The columns that say which row a change is of, if it has any: its key, and the one that chooses a topic. */
  readonly key: readonly number[];
  readonly materializes: 'NONE' | 'AUTO' | 'FORCE';
  /** Its rows go nowhere, so their order is of no account. */
  readonly discards: boolean;
  /** With a primary key, it would take upserts. */
  readonly couldHaveKey: boolean;
  readonly at: Position;
}

type Rows = RelationOf<'project'>;

/**
 * A stage before the last projection. That may differ from call to call, and a retraction would then not find its row.
 */
function beforeProjection(rows: Rows, kind: 'materialize' | 'gather', consumer: Consumer, lowering: Lowering): Flow[] {
  const { input, projected } = rows;
  const stored = alsoReading([], ...projected.map(({ expression }) => expression));
  const key = kind === 'gather' ? [] : consumer.key.map((index) => projected[index].expression);
  // To read a rank only for this would make a change of every row that moves.
  const needsRank = input.kind === 'rank' && !stored.has(input.columns.length - 1) && input.lastRank > input.firstRank;
  const identity = kind === 'gather' || needsRank ? [] : identityOf(input);
  const flows = lowering.addStage({
    what: `the ${kind === 'gather' ? 'order of the changes' : 'rows of each key'} of table '${consumer.name}'`,
    at: consumer.at,
    operator: { kind },
    columns: input.columns,
    inputs: [{ ...lowering.carrying(input, stored), key, identity }],
    ttlMs: kind === 'materialize' ? lowering.ttlMs : 0,
  });
  const columns = projected.map(({ name, expression }) => ({ name, expression }));
  return flows.map((flow) => ({ kind: 'project', input: flow, columns }));
}

/** Whether all changes come from sources, or from one worker. */
function isOrdered({ input }: Rows): boolean {
  const isStateless = (relation: Rows['input']): boolean => {
    if (relation.kind === 'scan') return relation.mode === 'appends' || relation.mode === 'retractions';
    if (relation.kind === 'union') return relation.inputs.every(isStateless);
    return (
      ['filter', 'project', 'unnest', 'lookup', 'watermark'].includes(relation.kind) &&
      isStateless((relation as Rows).input)
    );
  };
  return isStateless(input) || input.keys.some((key) => key.length === 0);
}

export function feedSink(rows: Rows, consumer: Consumer, lowering: Lowering): readonly Flow[] {
  const { input, projected } = rows;
  const { takes, materializes, at } = consumer;
  const columns = alsoReading([], ...allColumnsOf(rows));
  if (takes === 'appends' && rows.isUpdating) {
    const message = `this query updates and deletes rows, but table '${consumer.name}' only appends them`;
    const hint = "write to an 'upsert-kafka' table, or in the format 'debezium-json'";
    throw new ScriptError(message, at, consumer.couldHaveKey ? 'give it a PRIMARY KEY (…) NOT ENFORCED' : hint);
  }

  const sinkKey = consumer.key.map((index) => projected[index].expression);
  const kept = sinkKey.map(columnKeptBy);
  const ownKey = input.keys.find((key) => key.every((index) => kept.includes(index)));
  const isNeeded = materializes === 'AUTO' && rows.isUpdating && ownKey === undefined;
  if (takes === 'upserts' && (isNeeded || materializes === 'FORCE'))
    return beforeProjection(rows, 'materialize', consumer, lowering);
  if (takes === 'changes' && rows.isUpdating && !isOrdered(rows) && !consumer.discards)
    return beforeProjection(rows, 'gather', consumer, lowering);
  if (takes !== 'upserts') return lowering.lower(rows, { columns, changes: 'whole' });

  // The row before an update becomes a tombstone. That is needed where the row after it may not come, or go elsewhere.
  const staysPut = ownKey === undefined || sinkKey.every((value) => isDeterministic(value) && readsOnly(value, ownKey));
  const changes = !rows.pairsUpdates || !staysPut ? 'whole' : ownKey === undefined ? 'after' : 'upserts';
  return lowering.lower(rows, { columns, changes });
}
