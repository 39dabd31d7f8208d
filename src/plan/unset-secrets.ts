import { UnsetSecretError, fillPlaceholders } from '../options/placeholders.js';
import type { OptionPair } from '../sql/ast.js';
import { type Position, ScriptError } from '../sql/script-error.js';
import type { Statement } from '../sql/statement-ast.js';
import type { Notify } from './bind-table.js';

/** A value that the option is likely to take, so that the rest of its table can be checked. */
function standInFor(key: string): string {
  if (/jaas/.test(key))
    return 'org.apache.kafka.common.security.plain.PlainLoginModule required username=u password=p;';
  if (/^(?:connector\.)?url$/.test(key)) return 'jdbc:postgresql://unset.invalid/unset';
  if (/servers$/.test(key)) return 'unset.invalid:9092';
  if (/user[-.]info$/.test(key)) return 'user:password';
  return /url$/.test(key) ? 'https://unset.invalid' : '1';
}

/** A check often runs where a job's secrets are not at hand. This puts stand-ins in the place of those. */
export class UnsetSecrets {
  private readonly replaced = new Set<Position>();

  constructor(private readonly notify: Notify) {}

  replaceIn(statement: Statement): Statement {
    if ('options' in statement) return { ...statement, options: statement.options.map((pair) => this.replace(pair)) };
    if (statement.kind !== 'alterTable' || statement.change.kind !== 'set') return statement;
    const options = statement.change.options.map((pair) => this.replace(pair));
    return { ...statement, change: { kind: 'set', options } };
  }

  /** Whether an error may be the stand-in's and not the script's. */
  explains(error: ScriptError): boolean {
    return error instanceof UnsetSecretError || this.replaced.has(error.at);
  }

  private replace({ key, value }: OptionPair): OptionPair {
    try {
      fillPlaceholders(value);
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      if (!(error instanceof UnsetSecretError)) return { key, value };
      this.notify({ message: `${error.message}, so this value is not checked`, at: value.at });
      this.replaced.add(value.at);
      return { key, value: { text: standInFor(key.text), at: value.at } };
    }
    return { key, value };
  }
}
