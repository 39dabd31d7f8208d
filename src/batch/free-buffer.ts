import { MessageChannel } from 'node:worker_threads';

const { port1: nowhere } = new MessageChannel();
nowhere.close();

/**
 * Gives a buffer's memory back at once, and leaves it empty. V8 would do so only in a collection, and would run a full
 * one every few megabytes for that. Node 20 has no plainer way than a message that nobody gets.
 */
export function freeBuffer(buffer: ArrayBuffer): void {
  nowhere.postMessage(undefined, [buffer]);
}
