import type { ProgressTable } from './progress-records.js';

/** A reader of some slots of a progress topic, which fills a table. */
export interface ProgressReader {
  /** Where the committed records of each slot end now. */
  askEnds(): Promise<readonly number[]>;
  /** It may go past them. */
  readUntil(ends: readonly number[]): Promise<void>;
}

const MAX_ROUNDS = 10;

function isReadable(table: ProgressTable, slot: number): boolean {
  try {
    table.progressOf(slot);
    return true;
  } catch {
    return false;
  }
}

/**
 * While the job runs, a read can stop inside a later checkpoint, and so between the chunks of a head. It then goes on to
 * the new end. What is still unreadable when the log stands still is damaged, and fails whoever asks the table for it.
 */
export async function readWholeHeads(
  reader: ProgressReader,
  table: ProgressTable,
  slots: readonly number[],
  firstEnds?: readonly number[],
): Promise<void> {
  let ends = firstEnds ?? (await reader.askEnds());
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await reader.readUntil(ends);
    if (slots.every((slot) => isReadable(table, slot))) return;
    const before = ends;
    ends = await reader.askEnds();
    if (ends.every((end, index) => end <= before[index])) return;
  }
}
