import { ByteWriter } from '../../batch/byte-writer.js';
import { type StoredRow, loadRow } from '../../batch/row-bytes.js';
import type { ChangeLog, TrackedEntry } from '../../operators/state/change-log.js';
import { groupOf } from '../../operators/state/key-table.js';
import type { EntryBytes } from './entry-bytes.js';
import { MAX_WHOLE_BYTES, cut } from './pieces.js';
import { type Address, DIGEST_BYTES, writeEntryKey } from './record-key.js';
import type { StateBatches } from './state-batches.js';

/** The digests of the pieces that the log holds of each large entry. */
export type StoredPieces = Map<TrackedEntry, ReadonlySet<StoredRow>>;

/** Turns the changes of one operator's space into records. */
export class EntryWriter {
  private readonly key = new ByteWriter(256);

  constructor(
    private readonly address: Address,
    private readonly changes: ChangeLog,
    private readonly entryBytes: EntryBytes,
    private readonly storedPieces: StoredPieces,
  ) {}

  /** No record's key and value together are longer than `chunkBytes`. */
  writeChanges(out: StateBatches, chunkBytes: number): void {
    const { key, storedPieces } = this;
    this.changes.drain((entry) => {
      key.length = 0;
      writeEntryKey(key, this.address, groupOf(entry.hash), entry.key);
      const before = storedPieces.get(entry);
      if (before !== undefined) storedPieces.delete(entry);

      if (entry.value === undefined) out.add(key);
      else this.writeValue(out, entry, chunkBytes - key.length, before);
      if (before === undefined) return;
      const after = storedPieces.get(entry);
      for (const digest of before) if (!after?.has(digest)) this.writePiece(out, digest, undefined);
    });
  }

  /** A record's value starts with how often it was cut: the list of digests may itself be too long. */
  private writeValue(out: StateBatches, entry: TrackedEntry, room: number, before?: ReadonlySet<StoredRow>): void {
    const maxWholeBytes = Math.min(MAX_WHOLE_BYTES, room - 1);
    let bytes = this.entryBytes.pack(entry);
    if (bytes.length <= maxWholeBytes) return out.add(this.key, bytes, 0);

    const digests = new Set<StoredRow>();
    let depth = 0;
    for (; bytes.length > maxWholeBytes; depth++) {
      bytes = cut(bytes, room - DIGEST_BYTES, (digest, piece) => {
        if (!digests.has(digest) && !before?.has(digest)) this.writePiece(out, digest, piece);
        digests.add(digest);
      });
    }
    out.add(this.key, bytes, depth);
    this.storedPieces.set(entry, digests);
  }

  private writePiece(out: StateBatches, digest: StoredRow, piece: Uint8Array | undefined): void {
    const { key } = this;
    const entryKeyLength = loadRow(key, digest);
    out.add(key, piece);
    key.length = entryKeyLength;
  }
}
