import type { RateLimited } from '../rate-limit.js';

export interface FileSourceEndpoint extends RateLimited {
  readonly kind: 'files';
  /** The absolute path of a file or a folder. */
  readonly path: string;
  /** The source of a RegExp, for the `u` flag, that the absolute path of a file must match. */
  readonly pattern: string | undefined;
  /** How often to look for new files. Without it, the source ends after those that it found at its start. */
  readonly monitorIntervalMs: number | undefined;
}

/** When a part file is finished, and the next one begun. */
export interface RollingPolicy {
  readonly maxBytes: number;
  readonly maxAgeMs: number;
  readonly maxIdleMs: number;
  readonly checkIntervalMs: number;
}

export interface FileSinkEndpoint {
  readonly kind: 'files';
  /** An absolute path. */
  readonly folder: string;
  readonly rolling: RollingPolicy;
}
