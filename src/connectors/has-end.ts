import type { SourceEndpoint } from './endpoints.js';

export function hasEnd(endpoint: SourceEndpoint): boolean {
  switch (endpoint.kind) {
    case 'kafka':
      return endpoint.stop !== undefined;
    case 'datagen':
      return endpoint.rowCount < Infinity;
    case 'jdbc':
      return true;
    case 'files':
      return endpoint.monitorIntervalMs === undefined;
  }
}
