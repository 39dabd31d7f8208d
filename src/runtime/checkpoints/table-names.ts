import type { SourceEndpoint } from '../../connectors/endpoints.js';
import type { Head, StoredTable } from '../../io/checkpoint/head.js';
import type { JobPlan } from '../../plan/job-plan.js';

/** What a source is called in a checkpoint, and what it was called there if the script has renamed it. */
export interface TableNames {
  readonly name: string;
  readonly formerName: string | undefined;
}

const topicsOf = (endpoint: SourceEndpoint): string =>
  endpoint.kind === 'kafka' ? (endpoint.topicPattern ?? endpoint.topics.join(';')) : endpoint.kind;

/** Hints, and databases, can give several sources one table's name. */
function distinctNames({ work, sourceEndpoints }: JobPlan): string[] {
  const tables = work.sources.map(({ table }) => table);
  const withTopics = tables.map((table, index) =>
    tables.indexOf(table) === tables.lastIndexOf(table) ? table : `${table} (${topicsOf(sourceEndpoints[index])})`,
  );
  return withTopics.map((name, index) => {
    const earlier = withTopics.slice(0, index).filter((other) => other === name).length;
    return earlier === 0 ? name : `${name} #${earlier + 1}`;
  });
}

function readsFrom(endpoint: SourceEndpoint, { positions }: StoredTable): boolean {
  if (endpoint.kind !== 'kafka') return false;
  const pattern = endpoint.topicPattern === undefined ? undefined : new RegExp(endpoint.topicPattern, 'u');
  return positions.some(({ topic }) => endpoint.topics.includes(topic) || pattern?.test(topic));
}

/** A new table takes the place of one that the same edit has removed, if it reads a topic of that one's. */
export function tableNamesOf(plan: JobPlan, heads: readonly Head[]): TableNames[] {
  const names = distinctNames(plan);
  const stored = heads.flatMap(({ tables }) => tables);
  let removed = stored.filter(({ name, isRetired }) => !isRetired && !names.includes(name));
  return names.map((name, index) => {
    const formerName = removed.find((table) => readsFrom(plan.sourceEndpoints[index], table))?.name;
    const isNew = heads.some(({ tables }) => !tables.some((table) => table.name === name));
    if (!isNew) return { name, formerName: undefined };
    removed = removed.filter((table) => table.name !== formerName);
    return { name, formerName };
  });
}
