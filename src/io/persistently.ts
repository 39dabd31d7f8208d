import { setTimeout as sleep } from 'node:timers/promises';

/** Asks again, after a pause, for as long as the fault is one that may pass. */
export async function persistently<Answer>(
  pauseMs: number,
  ask: () => Promise<Answer>,
  mayRepeat: (fault: unknown) => boolean,
): Promise<Answer> {
  for (;;) {
    try {
      return await ask();
    } catch (error) {
      if (!mayRepeat(error)) throw error;
    }
    await sleep(pauseMs);
  }
}
