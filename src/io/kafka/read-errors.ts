// What an error among a consumer's records means for its job.
import { JobError } from '../job-error.js';
import type { Log } from '../log.js';
import { Kafka, type PartitionFailure } from './addon.js';
import { isInterruptedLogin } from './connection-failure.js';
import { PASSING_ERRORS } from './error-codes.js';
import { explainNotImplemented } from './features.js';
import { missingPermission } from './job/permissions.js';

const { ERRORS } = Kafka.CODES;

/** As in Flink, an unbounded job goes on without a topic that was deleted. A bounded one could never end. */
const REMOVED_ERRORS = new Set([
  ERRORS.ERR_UNKNOWN_TOPIC_OR_PART,
  ERRORS.ERR__UNKNOWN_PARTITION,
  ERRORS.ERR__UNKNOWN_TOPIC,
]);

export interface Reading {
  /** A partition and its offset, or else the table. */
  readonly place: string;
  readonly isBounded: boolean;
  readonly commitsOffsets: boolean;
  readonly log: Log;
}

/** Gives the error with which the job must fail, if it must. It logs the others that are worth telling. */
export function judgeReadError({ code, reason, topic }: PartitionFailure, reading: Reading): JobError | undefined {
  const { place, isBounded, commitsOffsets, log } = reading;
  const isGroupForbidden = code === ERRORS.ERR_GROUP_AUTHORIZATION_FAILED;
  if (isGroupForbidden && !commitsOffsets) return undefined;
  if (isGroupForbidden || PASSING_ERRORS.has(code) || (REMOVED_ERRORS.has(code) && !isBounded)) {
    log.warn(`${place}: ${reason}`);
    return undefined;
  }
  if (code === ERRORS.ERR_TOPIC_AUTHORIZATION_FAILED && topic !== undefined)
    return missingPermission(['Read'], { kind: 'topic', name: topic });
  if (isInterruptedLogin(reason)) return undefined;
  const cause = code === ERRORS.ERR__NOT_IMPLEMENTED ? explainNotImplemented(reason) : reason;
  return new JobError(`cannot read ${place}: ${cause}`);
}
