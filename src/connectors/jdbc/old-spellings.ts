import type { OptionPair } from '../../sql/ast.js';
import { ScriptError, UnsupportedError } from '../../sql/script-error.js';

const RENAMED: readonly [RegExp, string][] = [
  [/^connector\.type$/, 'connector'],
  [/^connector\.table$/, 'table-name'],
  [/^connector\.read\./, 'scan.'],
  [/^connector\.write\.flush\./, 'sink.buffer-flush.'],
  [/^connector\.write\./, 'sink.'],
  [/^connector\./, ''],
];

const WITHOUT_MEANING = ['connector.property-version', 'update-mode'];

/** The options of a `jdbc` table of Flink 1.10, in today's spelling. Each pair keeps its place in the script. */
export function jdbcFromFlink110(pairs: readonly OptionPair[]): OptionPair[] {
  return pairs.flatMap(({ key, value }) => {
    if (key.text === 'connector.read.query')
      throw new UnsupportedError(`the option '${key.text}'`, key.at, 'make a view of the query, and name that');
    if (key.text === 'update-mode' && !/^(?:append|upsert)$/i.test(value.text))
      throw new ScriptError("a database table's 'update-mode' is 'append' or 'upsert'", value.at);
    if (WITHOUT_MEANING.includes(key.text)) return [];
    const renaming = RENAMED.find(([pattern]) => pattern.test(key.text));
    return { key: renaming === undefined ? key : { text: key.text.replace(...renaming), at: key.at }, value };
  });
}
