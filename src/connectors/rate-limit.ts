import { type OptionTable, integer } from '../options/option.js';

export const rateLimitOptions = {
  'scan.records-per-second': {
    doc: "Millrace's own: the [most that one process reads](operations.md#limiting-the-rate) of this table.",
    takes: integer(1),
  },
} satisfies OptionTable;

export interface RateLimited {
  /** Without it, the table is read as fast as the job can go. */
  readonly recordsPerSecond?: number | undefined;
}

/** A limited table is read in this many batches a second, so that its records come evenly. */
const BATCHES_PER_SECOND = 50;

export const maxBatchRecords = ({ recordsPerSecond = Infinity }: RateLimited): number =>
  Math.ceil(recordsPerSecond / BATCHES_PER_SECOND);
