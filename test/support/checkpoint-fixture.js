// A fixture is jobs that were killed midway: their scripts, their input, and what their own two topics held.
import { plan } from './offline.js';
import { RestartedJob } from './simulated/restarts.js';

export const storedRecordsOf = (partition) =>
  partition.read().records.map(({ key, value }) => `${key.toString('base64')} ${value?.toString('base64') ?? '-'}`);

export function parseStored(line) {
  const [key, value] = line.split(' ');
  return { key: Buffer.from(key, 'base64'), value: value === '-' ? null : Buffer.from(value, 'base64') };
}

/** `input` has the records of each topic `before` and `after` the checkpoint. */
export function jobOver(script, input) {
  const sizes = Object.entries(input.before).map(([topic, { length }]) => [topic, length + input.after[topic].length]);
  return new RestartedJob(plan(script), Object.fromEntries(sizes));
}

/** In two rounds, so that a later checkpoint replaces and deletes records of an earlier one. */
export async function feedAll(running, recordsByTopic) {
  for (const [topic, records] of Object.entries(recordsByTopic)) await running.feed(topic, records.slice(0, 4));
  for (const [topic, records] of Object.entries(recordsByTopic)) await running.feed(topic, records.slice(4));
}
