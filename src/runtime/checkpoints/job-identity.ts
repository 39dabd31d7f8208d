import type { Head } from '../../io/checkpoint/head.js';
import { JobRefused } from '../../io/job-error.js';
import type { JobPlan } from '../../plan/job-plan.js';
import { type StoredOperator, matchOperators } from '../../plan/operator-identity.js';
import { tableNamesOf } from './table-names.js';

/** What the command line says of a named job. */
export interface JobIdentity {
  readonly name: string;
  readonly dropsState?: boolean | undefined;
  readonly scriptPaths?: readonly string[] | undefined;
}

/** Only rows without a key can be split by partition, and only Kafka has partitions. */
export const isShared = ({ work, sourceEndpoints }: JobPlan): boolean =>
  work.stages.length === 0 && sourceEndpoints.every(({ kind }) => kind === 'kafka');

const forShell = (word: string): string => (/^[\w./:@+=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** A command on this job, ready to be pasted. */
export function commandFor({ name, scriptPaths = [] }: JobIdentity, verb: string, ...operands: string[]): string {
  return ['millrace', verb, ...[name, ...operands, ...scriptPaths].map(forShell)].join(' ');
}

export interface Inheritance {
  /** For each stage. */
  readonly operators: readonly StoredOperator[];
  /** For each stored operator whose state is dropped: what has changed. */
  readonly losses: readonly string[];
}

/** Finds the stored state of each stage. Refuses a script that would leave any behind, unless that is asked for. */
export function inherit(plan: JobPlan, head: Head | undefined, identity: JobIdentity): Inheritance {
  const stored = head?.stages.map(({ operator }) => operator) ?? [];
  const { operators, lost } = matchOperators(stored, plan.work, tableNamesOf(plan, head ? [head] : []));
  const losses = lost.map(({ operator, change }) => `${operator.label}: ${change}`);
  if (losses.length === 0 || identity.dropsState) return { operators, losses };
  throw new JobRefused(
    `job '${identity.name}' has state that this script cannot use, in ${losses.join('; in ')}. ` +
      'To delete that state and keep the rest, with the offsets, run it once with --drop-state',
  );
}
