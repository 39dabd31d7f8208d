// A program that ends workers while they bind kernels. It exits with 0 unless that aborts it.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker, isMainThread, parentPort } from 'node:worker_threads';
import { STRING } from '#dist/types/sql-type.js';

const WORKERS = 8;

if (isMainThread) {
  for (let count = 0; count < WORKERS; count++) {
    const worker = new Worker(new URL(import.meta.url));
    await once(worker, 'message');
    // Each is ended at another point of its round.
    await sleep(7 * count);
    await worker.terminate();
  }
} else {
  const { growth } = await import('#dist/batch/vector.js');
  const { codecOf } = await import('./codec.js');
  const fields = Array.from({ length: 2000 }, (_, index) => ({ name: `field${index}`, type: STRING }));
  const { decode } = codecOf(fields, { format: 'json' });
  for (let round = 0; ; round++) {
    growth.count++;
    decode(Buffer.from('{}'));
    if (round === 3) parentPort.postMessage('binding');
  }
}
