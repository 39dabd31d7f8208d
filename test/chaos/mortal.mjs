// A user function through which a fault ends a worker thread.
import { existsSync, unlinkSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

/** Only one thread can remove the file, so one order ends one worker. */
function takesOrder(path) {
  try {
    unlinkSync(path);
    return true;
  } catch {
    return false;
  }
}

export function mortal(value) {
  const order = process.env.DEATH_ORDER;
  // In a worker, this ends only the thread.
  if (!isMainThread && existsSync(order) && takesOrder(order)) process.exit(1);
  return value;
}
