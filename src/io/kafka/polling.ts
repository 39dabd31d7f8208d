import { type PollResult, type Reader, addon } from './addon.js';

/** Every consumer here reads at offsets of its own choice, and learns where a partition ends from its poll. */
export const READER_PROPERTIES = {
  'enable.auto.commit': false,
  'enable.auto.offset.store': false,
  'enable.partition.eof': true,
  // Prefetch lies outside the job's budget, so it has a small one of its own.
  'queued.min.messages': 20_000,
  'queued.max.messages.kbytes': 8192,
  'fetch.queue.backoff.ms': 5,
};

/** librdkafka wants a group even of a consumer that neither joins one nor commits. */
export const UNUSED_GROUP = 'millrace-unused';

/** The default would jump over lost offsets in silence. */
export const NO_OFFSET_RESET = { 'auto.offset.reset': 'error' };

/** Polls only for what else comes that way: the answers to commits, rebalances and errors. */
export function discardPolled(reader: Reader, onError?: (error: NonNullable<PollResult['error']>) => void): void {
  let buffer = new Uint8Array(1024);
  for (;;) {
    const { error, waiting, neededBytes } = addon.poll(reader, buffer);
    if (error !== undefined) onError?.(error);
    if (waiting === 0) return;
    if (neededBytes !== undefined) buffer = new Uint8Array(neededBytes);
  }
}
