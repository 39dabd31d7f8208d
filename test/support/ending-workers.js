// A program that ends workers while they bind kernels. It exits with 0 unless that aborts it.
import { once } from 'node:events';
import { Worker, isMainThread, parentPort } from 'node:worker_threads';
import { STRING } from '#dist/types/sql-type.js';

const WORKERS = 4;

if (isMainThread) {
  for (let count = 0; count < WORKERS; count++) {
    const worker = new Worker(new URL(import.meta.url));
    await once(worker, 'message');
    await worker.terminate();
  }
} else {
  const { growth } = await import('#dist/batch/vector.js');
  const { codecOf } = await import('./codec.js');
  const fields = Array.from({ length: 50 }, (_, index) => ({ name: `field${index}`, type: STRING }));
  const { decode } = codecOf(fields, { format: 'json' });
  for (let round = 0; ; round++) {
    growth.count++;
    decode(Buffer.from('{}'));
    if (round === 50) parentPort.postMessage('binding');
  }
}
