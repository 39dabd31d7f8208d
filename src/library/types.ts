/** A script's text. Its name appears in errors, and is the path against which it finds its user functions. */
export interface ScriptFile {
  readonly name: string;
  readonly text: string;
}

/** Several files are one script. */
export type Script = string | ScriptFile | readonly (string | ScriptFile)[];

/** `console` is one. */
export interface Logger {
  info(message: string): void;
  warn(message: string): void;
}

export interface JobOptions {
  /** As `--name`: a named job keeps checkpoints, and resumes from them. */
  readonly name?: string | undefined;
  /** As `--workers`. */
  readonly workers?: number | undefined;
  /** As `--memory`. */
  readonly memoryBytes?: number | undefined;
  /** As `--metrics`. The host is loopback unless it is given. */
  readonly metrics?: { readonly host?: string | undefined; readonly port: number } | undefined;
  /** Without one, the log goes to the standard error. */
  readonly logger?: Logger | undefined;
  /**
   * Gets, in batches and in order, the lines that would go to the standard output: a SELECT's rows as JSON, and those
   * of a `print` table. The job waits for a promise that it gives, and fails with what it throws.
   */
  readonly onLines?: ((lines: string[]) => unknown) | undefined;
  /** Stops the job as `stop` does. */
  readonly signal?: AbortSignal | undefined;
}

export interface TableCounts {
  readonly table: string;
  readonly records: number;
  readonly bytes: number;
}

export interface JobStatus {
  readonly phase: 'starting' | 'standby' | 'restoring' | 'running' | 'stopping' | 'ended' | 'failed';
  readonly recordsRead: number;
  /** Those that are delivered, dead letters aside. */
  readonly recordsWritten: number;
  readonly sources: readonly TableCounts[];
  readonly sinks: readonly TableCounts[];
}

export interface RunningJob {
  readonly name: string;
  /** Resolves when a bounded job has ended or a stopped one has drained. Rejects with a `JobError` if it fails. */
  readonly done: Promise<JobStatus>;
  /** How it stands now. */
  status(): JobStatus;
  /** Reads no more, delivers what was read, and commits. Gives `done`. */
  stop(): Promise<JobStatus>;
}
