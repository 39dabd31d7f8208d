import assert from 'node:assert';
import { ByteWriter } from '../../batch/byte-writer.js';
import { FORMAT_VERSION, isLaterVersion, laterVersionText } from '../../batch/format-version.js';
import { hashOfBytes } from '../../batch/map-order.js';
import { Entry, NONE } from '../../batch/packed-layout.js';
import { PackedReader } from '../../batch/packed-reader.js';
import { loadRow } from '../../batch/row-bytes.js';
import type { Form } from '../../batch/stored-forms.js';
import type { KeyedState } from '../../operators/state/keyed-state.js';
import type { StoredOperator } from '../../plan/operator-identity.js';
import { hashOfBundle } from '../keyed/held-rows.js';
import { ownerOf } from '../keyed/packet.js';
import type { StageRunner } from '../keyed/stage-runner.js';
import { EntryBytes } from './entry-bytes.js';
import { EntryReader, type Hasher, type StateRecord } from './entry-reader.js';
import { EntryWriter, type StoredPieces } from './entry-writer.js';
import { type Address, KeyPart, MIN_CHUNK_BYTES, Space } from './record-key.js';
import { type StateBatch, StateBatches } from './state-batches.js';

interface StoredSpace {
  readonly reader: EntryReader;
  readonly writer: EntryWriter;
}

function storedSpace(address: Address, state: KeyedState, form: Form<unknown>, hashOf: Hasher): StoredSpace {
  const entryBytes = new EntryBytes(state, form);
  const pieces: StoredPieces = new Map();
  return {
    reader: new EntryReader(state, entryBytes, hashOf, pieces),
    writer: new EntryWriter(address, state.track(), entryBytes, pieces),
  };
}

function keyHasher(): Hasher {
  const bytes = new ByteWriter(256);
  return (_group, key) => {
    bytes.length = 0;
    loadRow(bytes, key);
    return hashOfBytes(bytes.view, 0, bytes.length);
  };
}

/** Indexed by `Space`. */
function spacesOf({ state, operator, held }: StageRunner, { id: operatorId, slots }: StoredOperator): StoredSpace[] {
  const keys = storedSpace({ operatorId, space: Space.KEYS }, state, operator.form(slots), keyHasher());
  if (held === undefined) return [keys];
  return [keys, storedSpace({ operatorId, space: Space.HELD_ROWS }, held.state, held.form(), hashOfBundle)];
}

function describeStranger(key: string): string {
  const version = key.charCodeAt(KeyPart.VERSION);
  return isLaterVersion(version)
    ? `its state is of ${laterVersionText(version)}`
    : 'its state topic holds a record that is no part of a checkpoint';
}

/** One worker's share of a job's state, as the state topic holds it. */
export class WorkerState {
  private readonly spaces: readonly StoredSpace[][];
  private readonly spacesById: ReadonlyMap<number, StoredSpace[]>;
  private readonly out = new StateBatches();
  /** The keys of live records: those of operators that the plan lacks, and those that this release cannot place. */
  private readonly orphans = new Set<string>();
  private readonly strangers = new Set<string>();

  constructor(
    private readonly stages: readonly StageRunner[],
    operators: readonly StoredOperator[],
    private readonly worker: number,
    private readonly workerCount: number,
  ) {
    this.spaces = stages.map((runner, stage) => spacesOf(runner, operators[stage]));
    this.spacesById = new Map(operators.map(({ id }, stage) => [id, this.spaces[stage]]));
  }

  /** Takes the records of its own key groups. */
  restore(packed: Uint8Array, clockMs: number): void {
    const reader = PackedReader.of(packed);
    const bytes = Buffer.from(packed.buffer, packed.byteOffset, packed.byteLength);
    const record: StateRecord = { bytes, keyStart: 0, keyEnd: 0, value: undefined };
    for (const runner of this.stages) runner.clockMs = clockMs;
    for (let index = 0; index < reader.count; index++) {
      const keyStart = reader.startOf(index, Entry.KEY);
      const keyLength = Math.max(reader.lengthOf(index, Entry.KEY), 0);
      const isKnown = keyLength >= KeyPart.NAME && bytes[keyStart + KeyPart.VERSION] === FORMAT_VERSION;
      if (ownerOf(isKnown ? bytes[keyStart + KeyPart.GROUP] : 0, this.workerCount) !== this.worker) continue;

      const valueStart = reader.startOf(index, Entry.VALUE);
      const valueLength = reader.lengthOf(index, Entry.VALUE);
      record.keyStart = keyStart;
      record.keyEnd = keyStart + keyLength;
      record.value = valueLength === NONE ? undefined : bytes.subarray(valueStart, valueStart + valueLength);
      if (isKnown) this.apply(record, clockMs);
      else note(this.strangers, record);
    }
  }

  /** Gives the tombstones for the records of operators that the plan lacks, or else why the state cannot be used. */
  finish(clockMs: number): { orphans: StateBatch[]; failure?: string } {
    for (const stranger of this.strangers) return { orphans: [], failure: describeStranger(stranger) };
    for (const [stage, runner] of this.stages.entries()) {
      runner.clockMs = clockMs;
      try {
        for (const { reader } of this.spaces[stage]) reader.finish(clockMs);
      } catch (error) {
        const failure = `the stored state of ${runner.plan.name} is damaged: ${(error as Error).message}`;
        return { orphans: [], failure };
      }
    }
    const key = new ByteWriter(256);
    for (const orphan of this.orphans) {
      key.length = 0;
      loadRow(key, orphan);
      this.out.add(key);
    }
    this.orphans.clear();
    return { orphans: this.out.take() };
  }

  /** The records for all that has changed in a stage since the last call. */
  snapshot(stage: number, chunkBytes: number): StateBatch[] {
    assert(chunkBytes >= MIN_CHUNK_BYTES, 'a record must have room for its key and a piece');
    for (const { writer } of this.spaces[stage]) writer.writeChanges(this.out, chunkBytes);
    return this.out.take();
  }

  private apply(record: StateRecord, clockMs: number): void {
    const { bytes, keyStart } = record;
    const spaces = this.spacesById.get(bytes.readUInt32BE(keyStart + KeyPart.OPERATOR));
    if (spaces === undefined) note(this.orphans, record);
    else if (!spaces.at(bytes[keyStart + KeyPart.SPACE])?.reader.apply(record, clockMs)) note(this.strangers, record);
  }
}

function note(liveKeys: Set<string>, { bytes, keyStart, keyEnd, value }: StateRecord): void {
  const key = bytes.toString('latin1', keyStart, keyEnd);
  if (value === undefined) liveKeys.delete(key);
  else liveKeys.add(key);
}
