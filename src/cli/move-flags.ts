// The flags of `run` for a job that moves over from Flink.
import type { OffsetChoice } from '../connectors/kafka/endpoints.js';
import type { Log } from '../io/log.js';
import type { JobPlan } from '../plan/job-plan.js';
import { checkCutOver } from '../plan/moving/cut-over.js';
import { MoveRefused } from '../plan/moving/replay.js';
import { asShadow } from '../plan/moving/shadow.js';
import { withStart } from '../plan/moving/start-from.js';
import { didYouMean } from '../sql/suggest.js';
import { TimeZone } from '../types/time-zone.js';
import { UsageError } from './usage-error.js';

/** For `parseFlags`. */
export const MOVE_FLAGS = { shadow: 'switch', 'start-from': 'value', 'cut-over': 'value' } as const;

export interface MoveFlags {
  readonly shadow?: true;
  readonly 'start-from'?: string;
  readonly 'cut-over'?: string;
}

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,3})?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** `ms` is on the wall clock, unless the text has a zone. */
function parseTime(text: string): { ms: number; hasZone: boolean } | undefined {
  const match = TIME.exec(text);
  if (match === null) return undefined;
  const [, date, minute = '00:00', second = ':00', zone] = match;
  const ms = Date.parse(`${date}T${minute}${second}${zone ?? 'Z'}`);
  // Date takes the 30th of February for a day in March.
  const isValid = !Number.isNaN(ms) && new Date(date).toISOString().startsWith(date);
  return isValid ? { ms, hasZone: zone !== undefined } : undefined;
}

const START_MODES = ['group-offsets', 'earliest-offset', 'latest-offset'] as const;

/** Fewer digits are more likely seconds, or a date, than a time before 1973. */
const EPOCH_MILLIS = /^\d{12,15}$/;

function parseStart(text: string, zone: TimeZone): OffsetChoice {
  const mode = START_MODES.find((known) => known === text);
  if (mode !== undefined) return { mode };
  if (EPOCH_MILLIS.test(text)) return { mode: 'timestamp', millis: Number(text) };
  const time = parseTime(text);
  // Kafka gives negative times other meanings.
  if (time !== undefined)
    return { mode: 'timestamp', millis: Math.max(0, time.hasZone ? time.ms : zone.toInstant(time.ms)) };
  throw new UsageError(
    `--start-from takes ${START_MODES.join(', ')} or a time, not '${text}'`,
    didYouMean(text, START_MODES) ?? 'write a time as 2026-03-01T12:00:00Z, or in milliseconds since 1970',
  );
}

function parseCutOver(text: string): number {
  const time = parseTime(text);
  if (time !== undefined && !time.hasZone) return time.ms;
  throw new UsageError(
    `--cut-over takes the window_end of the last window that is written already, not '${text}'`,
    "write it as the job does, without a zone: '2026-03-01 12:00:00'",
  );
}

function started(given: JobPlan, flags: MoveFlags, log: Log): JobPlan {
  if (flags['start-from'] === undefined) return given;
  const start = parseStart(flags['start-from'], new TimeZone(given.work.timeZone));
  const { plan, wholeTables } = withStart(given, start);
  for (const table of wholeTables) log.info(`table '${table}' keeps the script's start, since its rows must be whole`);
  if (plan.state.length > 0 && start.mode !== 'earliest-offset' && flags['cut-over'] === undefined) {
    log.warn(
      `on a first start, the records before --start-from are missing from ${[...new Set(plan.state)].join(', ')}; ` +
        'to keep partial windows from being written, add --cut-over',
    );
  }
  return plan;
}

/** The cut-over is not yet in the plan, since a job that resumes keeps the one of its first start. */
export function moved(given: JobPlan, flags: MoveFlags, log: Log): { plan: JobPlan; cutOverMs: number | undefined } {
  try {
    const cutOverMs = flags['cut-over'] === undefined ? undefined : parseCutOver(flags['cut-over']);
    const plan = started(given, flags, log);
    if (cutOverMs !== undefined) checkCutOver(plan, cutOverMs);
    if (flags.shadow)
      log.info('a shadow run: what the sinks would write is printed, and nothing is written or committed');
    return { plan: flags.shadow ? asShadow(plan) : plan, cutOverMs };
  } catch (error) {
    throw error instanceof MoveRefused ? new UsageError(error.message, error.hint) : error;
  }
}
