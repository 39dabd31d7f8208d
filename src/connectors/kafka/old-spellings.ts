// Tables written for Flink 1.10 to 1.13, rewritten in today's options. Each pair keeps its place in the script.
import type { OptionPair, Text } from '../../sql/ast.js';
import { type Diagnostic, ScriptError } from '../../sql/script-error.js';
import { jdbcFromFlink110 } from '../jdbc/old-spellings.js';

type Notify = (notice: Diagnostic) => void;

const RENAMED = new Map([
  ['connector.type', 'connector'],
  ['connector.topic', 'topic'],
  ['connector.startup-mode', 'scan.startup.mode'],
  ['connector.specific-offsets', 'scan.startup.specific-offsets'],
  ['connector.startup-timestamp-millis', 'scan.startup.timestamp-millis'],
  ['connector.sink-partitioner', 'sink.partitioner'],
  ['connector.sink-partitioner-class', 'sink.partitioner'],
  ['format.type', 'format'],
]);

/** One client serves every broker version, and a format's schema is always the table's. */
const WITHOUT_MEANING = [
  'connector.version',
  'connector.property-version',
  'format.property-version',
  'format.derive-schema',
];
const OWN_SCHEMAS = ['format.json-schema', 'format.schema'];

const NUMBERED = /^connector\.(properties|specific-offsets)\.(\d+)\.(key|value|partition|offset)$/;

const pairOf = (key: string, value: string, { at }: Text): OptionPair => ({
  key: { text: key, at },
  value: { text: value, at },
});

const valueIn = (pairs: readonly OptionPair[], key: string): Text | undefined =>
  pairs.findLast((pair) => pair.key.text === key)?.value;

/** Joins `connector.properties.0.key` with `.value`, and `connector.specific-offsets.0.partition` with `.offset`. */
function joinNumbered(pairs: readonly OptionPair[]): OptionPair[] {
  const joined: OptionPair[] = [];
  const offsets: string[] = [];
  for (const { key, value } of pairs) {
    const [, family, number, part] = NUMBERED.exec(key.text) ?? [];
    const twinPart = { key: 'value', value: 'key', partition: 'offset', offset: 'partition' }[part];
    const twinKey = `connector.${family}.${number}.${twinPart}`;
    const twin = valueIn(pairs, twinKey);
    if (twinPart !== undefined && twin === undefined)
      throw new ScriptError(`this needs '${twinKey}' beside it`, key.at);

    if (twin === undefined) joined.push({ key, value });
    else if (part === 'key')
      joined.push({ key: { text: `connector.properties.${value.text}`, at: value.at }, value: twin });
    else if (part === 'partition') {
      offsets.push(`partition:${value.text},offset:${twin.text}`);
      joined.push(pairOf('connector.specific-offsets', offsets.join(';'), value));
    }
  }
  return joined;
}

function fromFlink110(pairs: readonly OptionPair[], connectorType: Text, notify: Notify): OptionPair[] {
  const format = valueIn(pairs, 'format.type')?.text.toLowerCase();
  const defaults = format === 'json' ? [pairOf('json.timestamp-format.standard', 'RFC-3339', connectorType)] : [];
  const rewritten = joinNumbered(pairs).flatMap(({ key, value }) => {
    if (key.text === 'update-mode' && value.text.toLowerCase() !== 'append') {
      throw new ScriptError("a Kafka table's only 'update-mode' is 'append'", value.at);
    }
    if (OWN_SCHEMAS.includes(key.text))
      notify({ message: `'${key.text}' is not read: the columns give the schema`, at: key.at });
    const isCustom = key.text === 'connector.sink-partitioner' && value.text === 'custom';
    if (isCustom || [...WITHOUT_MEANING, ...OWN_SCHEMAS, 'update-mode'].includes(key.text)) return [];
    const name =
      RENAMED.get(key.text) ??
      key.text.replace(/^connector\.(?=properties\.)/, '').replace(/^format(?=\.)/, () => format ?? 'format');
    return [{ key: { text: name, at: key.at }, value }];
  });
  return [...defaults, ...rewritten];
}

const OLD_NAME = /^kafka-0\.1[01]$/;

/** The connectors that InLong and ChunJun built on those of Flink 1.13 and 1.12. */
const OLD_BUILDS = ['kafka-inlong', 'upsert-kafka-inlong', 'kafka-x', 'kafkareader'];

/** Until Flink 1.15, several columns could read the same metadata. */
export function allowsRepeatedMetadata(options: readonly OptionPair[]): boolean {
  return [...OLD_BUILDS, 'upsert-kafka-x'].includes(valueIn(options, 'connector')?.text ?? '');
}

/** Gives the options of any other table as they are. */
export function modernise(written: readonly OptionPair[], notify: Notify): readonly OptionPair[] {
  const connectorType = valueIn(written, 'connector') === undefined ? valueIn(written, 'connector.type') : undefined;
  if (connectorType?.text === 'jdbc') return jdbcFromFlink110(written);
  const pairs = connectorType === undefined ? written : fromFlink110(written, connectorType, notify);
  const connector = valueIn(pairs, 'connector');
  if (connector === undefined) return pairs;
  const name = connector.text.replace(OLD_NAME, 'kafka');
  const hasOldOptions = connectorType !== undefined || valueIn(pairs, 'sink.semantic') !== undefined;
  const isOld = OLD_NAME.test(connector.text) || OLD_BUILDS.includes(name) || (name === 'kafka' && hasOldOptions);
  if (!isOld) return pairs;

  // In those versions, a group with no commit started at the end.
  const usualMode = name.startsWith('upsert-') ? 'earliest-offset' : 'group-offsets';
  const startsFromGroup = (valueIn(pairs, 'scan.startup.mode')?.text.toLowerCase() ?? usualMode) === 'group-offsets';
  const defaults = startsFromGroup ? [pairOf('properties.auto.offset.reset', 'latest', connector)] : [];
  return [...defaults, ...pairs, pairOf('connector', name, connector)];
}
