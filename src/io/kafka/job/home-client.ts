import type { ClientSettings } from '../../../connectors/kafka/client-properties.js';
import type { Log } from '../../log.js';

/** How a job's own clients reach its cluster, and the table that their messages name. */
export interface HomeAccess {
  readonly properties: ClientSettings;
  readonly table: string;
  readonly log: Log;
}

const OF_CONNECTIONS = /^(bootstrap|client|security|sasl|ssl|https|reconnect|socket\.(keepalive|connection)|enable\.s)/;

/** A table's address and credentials, without what it asks of a producer or a consumer. */
export function connectionOf(client: ClientSettings): ClientSettings {
  const global = Object.entries(client.global).filter(([name]) => OF_CONNECTIONS.test(name));
  return { ...client, global: Object.fromEntries(global), topic: {} };
}
