// What a plan says of its sources and sinks. Of an endpoint it shows only topics, paths and tables: the rest may be secret.
import { OF_VALUE } from '../../connectors/connector.js';
import type { SinkEndpoint, SourceEndpoint } from '../../connectors/endpoints.js';
import type { JdbcTable } from '../../connectors/jdbc/endpoints.js';
import type { RecordPlan } from '../../plan/job-plan.js';
import { nameText, quotedText } from './expression-text.js';

export function columnNamesOf({ fields, metadata, formatMetadata }: RecordPlan): string[] {
  const keys = [...metadata, ...formatMetadata.map(({ name }) => OF_VALUE + name)];
  return [...fields.map(({ name }) => nameText(name)), ...keys.map((key) => `$${key}`)];
}

export const databaseText = ({ database, tableName }: JdbcTable): string =>
  `${database.dialect} table ${quotedText(tableName)}`;

function placeText(endpoint: SourceEndpoint | SinkEndpoint): string {
  switch (endpoint.kind) {
    case 'kafka': {
      const { topics, topicPattern } = endpoint;
      if (topicPattern !== undefined) return `Kafka topics like ${quotedText(topicPattern)}`;
      return `Kafka ${topics.length === 1 ? 'topic' : 'topics'} ${topics.map(quotedText).join(', ')}`;
    }
    case 'files':
      return `files at ${quotedText('path' in endpoint ? endpoint.path : endpoint.folder)}`;
    case 'jdbc':
      return databaseText(endpoint);
    case 'stdout':
      return `the standard ${endpoint.usesStandardError ? 'error' : 'output'}`;
    case 'datagen':
      return 'generated rows';
    case 'blackhole':
      return 'discarded';
  }
}

export function tableText({ table, value }: RecordPlan, endpoint: SourceEndpoint | SinkEndpoint): string {
  const hasFormat = endpoint.kind === 'kafka' || endpoint.kind === 'files';
  return `${nameText(table)}: ${placeText(endpoint)}${hasFormat ? `, ${value.name}` : ''}`;
}

export const rateLimitOf = (endpoint: SourceEndpoint): string[] =>
  'recordsPerSecond' in endpoint && endpoint.recordsPerSecond !== undefined ? [String(endpoint.recordsPerSecond)] : [];

export function keyDetails(plan: RecordPlan): string[] {
  const { key, isUpsert } = plan;
  if (key === undefined) return [];
  const names = columnNamesOf(plan);
  return [`${isUpsert ? 'upserts by key' : 'key'}: ${key.columns.map((column) => names[column]).join(', ')}`];
}
