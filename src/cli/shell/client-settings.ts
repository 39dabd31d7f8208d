import { GivenOptions } from '../../options/given-options.js';
import { type OptionTable, type OptionValues, anyText, flag, integer, oneOf } from '../../options/option.js';
import { currentKeyOf } from '../../plan/settings.js';
import type { OptionPair, Text } from '../../sql/ast.js';
import type { Position } from '../../sql/script-error.js';

/** The settings that the shell acts on itself. No job of the shell sees them. */
export const clientOptions = {
  'sql-client.execution.result-mode': {
    doc: 'How a query shows its rows. Without it, `TABLE` on a terminal, and otherwise `TABLEAU`.',
    takes: oneOf('TABLE', 'CHANGELOG', 'TABLEAU'),
  },
  'sql-client.execution.max-table-result.rows': {
    doc: 'How many rows `TABLE` and `CHANGELOG` keep. Beyond that, the oldest go.',
    takes: integer(1, 10_000_000),
    default: '1000000',
  },
  'table.dml-sync': {
    doc: 'Whether the shell waits for an INSERT whose input has no end.',
    takes: flag,
    default: 'false',
  },
  'pipeline.name': {
    doc: 'The name in `SHOW JOBS`, and no more than that.',
    takes: anyText,
  },
} satisfies OptionTable;

export type ClientValues = OptionValues<typeof clientOptions>;

/** What earlier versions of Flink's client called them. */
const OLD_KEYS = new Map([
  ['execution.result-mode', 'sql-client.execution.result-mode'],
  ['execution.max-table-result-rows', 'sql-client.execution.max-table-result.rows'],
  ['sql-client.display.max-column-width', 'table.display.max-column-width'],
]);

export const currentKey = ({ text, at }: Text): Text => ({ text: OLD_KEYS.get(text) ?? currentKeyOf(text), at });

export const isOfClient = (key: Text): boolean => Object.hasOwn(clientOptions, key.text);

/** All that was SET, as it was written. */
export class ClientSettings {
  readonly pairs = new Map<string, OptionPair>();

  set(pair: OptionPair): void {
    new GivenOptions([pair], pair.key.at).read(clientOptions);
    this.pairs.set(pair.key.text, pair);
  }

  reset(key: Text | undefined): void {
    if (key === undefined) this.pairs.clear();
    else this.pairs.delete(key.text);
  }

  current(at: Position): ClientValues {
    return new GivenOptions([...this.pairs.values()], at).read(clientOptions);
  }
}
