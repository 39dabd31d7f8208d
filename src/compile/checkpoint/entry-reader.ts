import type { StoredRow } from '../../batch/row-bytes.js';
import type { TrackedEntry } from '../../operators/state/change-log.js';
import { groupOf } from '../../operators/state/key-table.js';
import type { KeyedState } from '../../operators/state/keyed-state.js';
import type { EntryBytes } from './entry-bytes.js';
import type { StoredPieces } from './entry-writer.js';
import { join } from './pieces.js';
import { DIGEST_BYTES, KeyPart, NAMED_BY_DIGEST } from './record-key.js';

/** One record of a batch. The object is refilled. */
export interface StateRecord {
  readonly bytes: Buffer;
  keyStart: number;
  keyEnd: number;
  /** Undefined for a tombstone. It points into the batch. */
  value: Buffer | undefined;
}

export type Hasher = (group: number, key: StoredRow) => number;

/** The key of an entry's record, as a string. */
type EntryId = string;

/**
 * Applies the records of one operator's space to its state, in the order of the log.
 *
 * Only the end of the log is sure to be whole. Before it, compaction may have taken some pieces of a value and left
 * others. So whatever is not one small, sound record is set aside, where a later record can still replace it.
 */
export class EntryReader {
  private readonly setAside = new Map<EntryId, Buffer>();
  private readonly pieces = new Map<EntryId, Map<StoredRow, Buffer>>();
  /** A tombstone has only the digest of such a key. */
  private readonly longKeys = new Map<EntryId, StoredRow>();

  constructor(
    private readonly state: KeyedState,
    private readonly entryBytes: EntryBytes,
    private readonly hashOf: Hasher,
    private readonly storedPieces: StoredPieces,
  ) {}

  /** Gives false if the record's key is not that of an entry or a piece. */
  apply({ bytes, keyStart, keyEnd, value }: StateRecord, clockMs: number): boolean {
    const nameLength = bytes[keyStart + KeyPart.NAME_LENGTH];
    const isLong = nameLength === NAMED_BY_DIGEST;
    const nameEnd = keyStart + KeyPart.NAME + (isLong ? DIGEST_BYTES : nameLength);
    if (nameEnd + DIGEST_BYTES === keyEnd)
      this.applyPiece(bytes.toString('latin1', keyStart, nameEnd), bytes.toString('latin1', nameEnd, keyEnd), value);
    if (nameEnd !== keyEnd) return nameEnd + DIGEST_BYTES === keyEnd;

    const idOf = () => bytes.toString('latin1', keyStart, keyEnd);
    const group = bytes[keyStart + KeyPart.GROUP];
    const name = isLong ? undefined : bytes.toString('latin1', keyStart + KeyPart.NAME, keyEnd);
    if (this.setAside.size > 0) this.setAside.delete(idOf());
    if (value?.[0] === 0) {
      try {
        const { key } = this.restore(group, name, value.subarray(1), clockMs);
        if (isLong) this.longKeys.set(idOf(), key);
        return true;
      } catch {
        // If it is still there at the end, it fails again, and is reported then.
      }
    }
    const key = name ?? this.longKeys.get(idOf());
    if (key !== undefined) this.state.restore(this.hashOf(group, key), key, undefined);
    if (isLong) this.longKeys.delete(idOf());
    if (value !== undefined) this.setAside.set(idOf(), Buffer.from(value));
    return true;
  }

  /** Throws if an entry is damaged or incomplete. */
  finish(clockMs: number): void {
    for (const [id, value] of this.setAside) {
      const pieces = this.pieces.get(id) ?? new Map<StoredRow, Buffer>();
      let bytes = value.subarray(1);
      for (let depth = value[0]; depth > 0; depth--) bytes = join(bytes, pieces);
      const name = id.charCodeAt(KeyPart.NAME_LENGTH) === NAMED_BY_DIGEST ? undefined : id.slice(KeyPart.NAME);
      const entry = this.restore(id.charCodeAt(KeyPart.GROUP), name, bytes, clockMs);
      this.storedPieces.set(entry, new Set(pieces.keys()));
      this.pieces.delete(id);
    }
    if (this.pieces.size > 0) throw new Error('there are pieces of a large value whose entry is missing');
    this.setAside.clear();
    this.longKeys.clear();
    this.state.finishRestoring();
  }

  private restore(group: number, name: StoredRow | undefined, bytes: Buffer, clockMs: number): TrackedEntry {
    const restored = this.entryBytes.unpack(bytes, clockMs);
    const key = name ?? restored.longKey;
    if (key === undefined) throw new Error('an entry lacks its key');
    const hash = this.hashOf(group, key);
    if (groupOf(hash) !== group) throw new Error('a key lies in the wrong key group');
    return this.state.restore(hash, key, restored) as TrackedEntry;
  }

  private applyPiece(id: EntryId, digest: StoredRow, value: Buffer | undefined): void {
    const pieces = this.pieces.get(id) ?? new Map<StoredRow, Buffer>();
    if (value === undefined) pieces.delete(digest);
    else pieces.set(digest, Buffer.from(value));
    if (pieces.size === 0) this.pieces.delete(id);
    else this.pieces.set(id, pieces);
  }
}
