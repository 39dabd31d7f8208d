// A head as MessagePack holds it. Each stored name is spelled out here, so that no change to a type in memory reaches it.
import { type Stored, loadBoolean, loadList, loadNumber, loadTuple } from '../../batch/stored-forms.js';
import type { StoredOperator } from '../../plan/operator-identity.js';
import type { Head, StoredPosition, StoredStage, StoredTable } from './head.js';

type Fields = Readonly<Record<string, Stored>>;

function loadFields(stored: unknown): Fields {
  if (typeof stored !== 'object' || stored === null || Array.isArray(stored)) throw new Error('a map was expected');
  return stored as Fields;
}

function loadText(stored: Stored): string {
  if (typeof stored !== 'string') throw new Error('a text was expected');
  return stored;
}

const loadTextOrNull = (stored: Stored): string | null => (stored === null ? null : loadText(stored));
const loadTexts = (stored: Stored): string[] => loadList(stored).map(loadText);

/** A topic's name is written once, however many partitions it has. */
function storePositions(positions: readonly StoredPosition[]): Stored {
  const byTopic = new Map<string, Stored[]>();
  for (const { topic, partition, offset, watermarkMs } of positions) {
    if (!byTopic.has(topic)) byTopic.set(topic, []);
    byTopic.get(topic)?.push([partition, offset, watermarkMs]);
  }
  return [...byTopic];
}

function loadPositionsOfTopic(stored: Stored): StoredPosition[] {
  const [topic, partitions] = loadTuple(stored, 2);
  return loadList(partitions).map((position) => {
    const [partition, offset, watermarkMs] = loadTuple(position, 3).map(loadNumber);
    return { topic: loadText(topic), partition, offset, watermarkMs };
  });
}

const storeTable = (table: StoredTable) => ({
  name: table.name,
  watermarkMs: table.watermarkMs,
  isRead: table.isRead,
  isRetired: table.isRetired,
  positions: storePositions(table.positions),
});

const loadTable = (fields: Fields): StoredTable => ({
  name: loadText(fields.name),
  watermarkMs: loadNumber(fields.watermarkMs),
  isRead: loadBoolean(fields.isRead),
  isRetired: loadBoolean(fields.isRetired),
  positions: loadList(fields.positions).flatMap(loadPositionsOfTopic),
});

const storeOperator = (operator: StoredOperator) => ({
  id: operator.id,
  label: operator.label,
  kind: operator.kind,
  traits: operator.traits,
  aggregates: operator.aggregates,
  timeZone: operator.timeZone,
  filters: operator.filters,
  sinks: operator.sinks,
  slots: operator.slots,
});

const loadOperator = (fields: Fields): StoredOperator => ({
  id: loadNumber(fields.id),
  label: loadText(fields.label),
  kind: loadText(fields.kind),
  traits: Object.fromEntries(
    Object.entries(loadFields(fields.traits)).map(([name, texts]) => [name, loadTexts(texts)]),
  ),
  aggregates: loadList(fields.aggregates).map(loadTextOrNull),
  timeZone: loadTextOrNull(fields.timeZone),
  filters: loadList(fields.filters).map(loadTexts),
  sinks: loadTexts(fields.sinks),
  slots: loadList(fields.slots).map(loadNumber),
});

const storeStage = (stage: StoredStage) => ({
  keyCount: stage.keyCount,
  watermarkMs: stage.watermarkMs,
  firedUntilMs: stage.firedUntilMs,
  operator: storeOperator(stage.operator),
});

const loadStage = (fields: Fields): StoredStage => ({
  keyCount: loadNumber(fields.keyCount),
  watermarkMs: loadNumber(fields.watermarkMs),
  firedUntilMs: loadNumber(fields.firedUntilMs),
  operator: loadOperator(loadFields(fields.operator)),
});

export const storeHead = (head: Head): object => ({
  number: head.number,
  takenAtMs: head.takenAtMs,
  tables: head.tables.map(storeTable),
  stages: head.stages.map(storeStage),
  ...(head.cutOverMs !== undefined && { cutOverMs: head.cutOverMs }),
});

/** Passes over the fields that it does not know. Throws if one that it knows is missing, or has another shape. */
export function loadHead(stored: unknown): Head {
  const fields = loadFields(stored);
  return {
    number: loadNumber(fields.number),
    takenAtMs: loadNumber(fields.takenAtMs),
    tables: loadList(fields.tables).map(loadFields).map(loadTable),
    stages: loadList(fields.stages).map(loadFields).map(loadStage),
    ...(fields.cutOverMs !== undefined && { cutOverMs: loadNumber(fields.cutOverMs) }),
  };
}
