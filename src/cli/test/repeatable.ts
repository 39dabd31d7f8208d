// While a test runs, the clock and chance are replaced for the whole process, so that users' functions repeat too.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import type { Clock } from '../../runtime/time/clock.js';

/** The hash of a counter: always the same bytes, with no pattern that a test could trip over. */
function byteDrawer(): () => Buffer {
  let count = 0;
  return () => crypto.createHash('sha256').update(String(count++)).digest();
}

function uuidOf(bytes: Buffer): crypto.UUID {
  const hex = bytes.toString('hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(12, 15)}-8${hex.slice(15, 18)}-${hex.slice(18, 30)}`;
}

export async function repeatably<Result>(clock: Clock, run: () => Promise<Result>): Promise<Result> {
  const real = { now: Date.now, random: Math.random, uuid: crypto.randomUUID };
  const install = ({ now, random, uuid }: typeof real) => {
    Date.now = now;
    Math.random = random;
    crypto.randomUUID = uuid;
    syncBuiltinESMExports();
  };
  const draw = byteDrawer();
  install({ now: () => clock.now(), random: () => draw().readUIntBE(0, 6) / 2 ** 48, uuid: () => uuidOf(draw()) });
  try {
    return await run();
  } finally {
    install(real);
  }
}
