// A state topic in memory, and the workers' tasks that write and read it.
import { Program } from '#dist/compile/program.js';
import { runCheckpointTask } from '#dist/worker/checkpoint-task.js';
import { pack, unpack } from './offline.js';

export const CHUNK_BYTES = 512 << 10;

export const recordsOfBatches = (batches) =>
  batches.flatMap(({ packed }) => unpack(packed)).map(({ key, value }) => ({ key, value }));

/** The records for all that has changed in these workers. */
export function snapshot(programs, chunkBytes = CHUNK_BYTES) {
  return programs.flatMap((program) =>
    [...program.stages.keys()].flatMap((stage) =>
      recordsOfBatches(runCheckpointTask(program, { checkpoint: 'snapshot', stage, chunkBytes }).batches),
    ),
  );
}

/** What is left of a log once compaction has done all that it can. */
export function compacted(records) {
  const latest = new Map(records.map((record) => [record.key.toString('latin1'), record]));
  return records.filter((record) => record.value !== null && latest.get(record.key.toString('latin1')) === record);
}

/** Fresh workers that have read the records, `batchRecords` at a time, and what each said at the end. */
export function restore(work, operators, records, { workers = 1, batchRecords = Infinity } = {}) {
  const programs = Array.from({ length: workers }, () => new Program(structuredClone(work), new Map(), workers));
  programs.forEach((program, worker) => runCheckpointTask(program, { checkpoint: 'begin', operators, worker }));
  for (let start = 0; start < records.length; start += batchRecords) {
    const packed = pack(records.slice(start, start + batchRecords));
    for (const program of programs) runCheckpointTask(program, { checkpoint: 'restore', packed });
  }
  const results = programs.map((program) => runCheckpointTask(program, { checkpoint: 'finish' }));
  return { programs, results, failure: results.find(({ failure }) => failure !== undefined)?.failure };
}
