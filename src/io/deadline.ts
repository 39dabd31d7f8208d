import { setTimeout as sleep } from 'node:timers/promises';

/** Gives whether the work ended in time. It goes on either way. */
export async function endsWithin(timeoutMs: number, work: Promise<unknown>): Promise<boolean> {
  const timeout = new AbortController();
  try {
    return await Promise.race([work.then(() => true), sleep(timeoutMs, false, { signal: timeout.signal })]);
  } finally {
    timeout.abort();
  }
}
