import type { GivenOptions } from '../options/given-options.js';
import { ScriptError, UnsupportedError } from '../sql/script-error.js';
import { didYouMean } from '../sql/suggest.js';
import { blackhole } from './blackhole.js';
import { CHUNJUN_CONNECTORS } from './chunjun/connectors.js';
import { SYNC_CONNECTORS } from './chunjun/sync-connectors.js';
import { isSyncJob } from './chunjun/sync-job.js';
import type { Connector } from './connector.js';
import { datagen } from './datagen/connector.js';
import { filesystem } from './filesystem/connector.js';
import { INLONG_CONNECTORS } from './inlong/connectors.js';
import { jdbc } from './jdbc/connector.js';
import { kafka } from './kafka/connector.js';
import { upsertKafka } from './kafka/upsert-connector.js';
import { print } from './print.js';

export const CONNECTORS: readonly Connector[] = [
  kafka,
  upsertKafka,
  datagen,
  print,
  blackhole,
  filesystem,
  jdbc,
  ...INLONG_CONNECTORS,
  ...CHUNJUN_CONNECTORS,
];

export function connectorOf(given: GivenOptions): Connector {
  const name = given.get('connector')?.value;
  if (name === undefined) throw given.missing('connector');
  const offered = isSyncJob(name.at.file) ? [...CONNECTORS, ...SYNC_CONNECTORS] : CONNECTORS;
  const connector = offered.find((candidate) => candidate.name === name.text);
  if (connector !== undefined) return connector;

  const names = CONNECTORS.map((candidate) => candidate.name);
  const hint = didYouMean(name.text, names);
  if (hint !== undefined) throw new ScriptError(`unknown connector '${name.text}'`, name.at, hint);
  throw new UnsupportedError(`the connector '${name.text}'`, name.at, `the connectors are: ${names.join(', ')}`);
}
