// What passes between a worker and the main thread for a lookup join.

/** The rows that have reached one lookup in a task. They go on in another task, once their keys are answered. */
export interface Question {
  /** An index into a program's lookup joins, and that of the join's table among the job's lookups. */
  readonly join: number;
  readonly lookup: number;
  /** The distinct keys, as rows of cells. */
  readonly keys: Uint8Array<ArrayBuffer>;
  /** Each is a `Waiting` header, and the canonical bytes of its columns. */
  readonly rows: Uint8Array<ArrayBuffer>;
}

export interface Answered extends Pick<Question, 'join' | 'rows'> {
  /** For each key, a 32-bit length, and in so many bytes its rows or its problem. Each starts with a `Read`. */
  readonly answers: Uint8Array<ArrayBuffer>;
}

export const enum Waiting {
  /** Float64. */
  ORDER = 0,
  /** Int32: the place of its key, or -1 if a part of that is NULL. */
  KEY = 8,
  RECORD = 12,
  /** Counted from the header's start. */
  END = 16,
  /** One byte. */
  KIND = 20,
  BYTES = 21,
}

/** A record with a row that fails in or after a lookup join. */
export interface BadRecord {
  readonly record: number;
  readonly place: string;
  readonly message: string;
}

/** Why the output of a task that went on after a lookup is of no use. */
export interface Setback {
  readonly badRecords: readonly BadRecord[];
  /** The output had outgrown its cap when it reached this record. */
  readonly overflowsAt: number | undefined;
}
