// Kafka says only that authorization failed. These say which permission is missing, as `kafka-acls` spells it.
import { JobError } from '../../job-error.js';
import { Kafka } from '../addon.js';
import { codeOf, describeTopic } from '../admin.js';
import type { Client, Connection } from '../connect.js';

const { ERRORS } = Kafka.CODES;

export type Operation = 'Read' | 'Write' | 'Create' | 'Delete' | 'Describe' | 'DescribeConfigs';

export type Resource = Readonly<{ kind: 'topic' | 'group' | 'transactional id'; name: string }>;

const REFUSALS = new Set<unknown>([
  ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED,
  ERRORS.ERR_GROUP_AUTHORIZATION_FAILED,
  ERRORS.ERR_TRANSACTIONAL_ID_AUTHORIZATION_FAILED,
]);

export const isRefusal = (error: unknown): boolean => REFUSALS.has(codeOf(error));

export function missingPermission(operations: readonly Operation[], { kind, name }: Resource, remedy = ''): JobError {
  const what = `${operations.length === 1 ? 'permission' : 'permissions'} ${operations.join(', ')}`;
  return new JobError(`the Kafka user lacks the ${what} on ${kind} '${name}'${remedy}`);
}

/** Awaits a call that needs one permission. */
export async function needing<Value>(operation: Operation, resource: Resource, call: Promise<Value>): Promise<Value> {
  try {
    return await call;
  } catch (error) {
    throw isRefusal(error) ? missingPermission([operation], resource) : error;
  }
}

/** For a topic that node-rdkafka has not found, which does not say why. Does nothing unless the topic is forbidden. */
export async function failIfForbidden(connection: Connection<Client>, name: string, needed: Operation): Promise<void> {
  const topic = await describeTopic(connection, name).catch(() => undefined);
  if (topic?.kind === 'forbidden') throw missingPermission([needed], { kind: 'topic', name });
}

/** `allowed` is from the resource's description, so a list without DESCRIBE is from a broker that does not say. */
function missingAmong(needed: readonly Operation[], allowed: readonly string[]): Operation[] {
  if (!allowed.includes('DESCRIBE')) return [];
  const granted = allowed.map((name) => name.replaceAll('_', ''));
  return needed.filter((operation) => !granted.includes(operation.toUpperCase()));
}

export function requirePermissions(needed: readonly Operation[], resource: Resource, allowed: readonly string[]): void {
  const missing = missingAmong(needed, allowed);
  if (missing.length > 0) throw missingPermission(missing, resource);
}

/** The error for the first of these topics that the broker says may not be written. */
export async function findUnwritable(connection: Connection<Client>, names: Iterable<string>) {
  for (const name of names) {
    const topic = await describeTopic(connection, name).catch(() => undefined);
    if (topic?.kind === 'forbidden' || (topic?.kind === 'found' && missingAmong(['Write'], topic.allowed).length > 0))
      return missingPermission(['Write'], { kind: 'topic', name });
  }
  return undefined;
}
