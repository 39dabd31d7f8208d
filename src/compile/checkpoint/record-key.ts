/**
 * The key of a record of the state topic, as docs/checkpoint-format.md gives it:
 *
 *     version | operator id | key group | space | length of the name | name | for a piece, its digest
 */
import { createHash } from 'node:crypto';
import type { ByteWriter } from '../../batch/byte-writer.js';
import { FORMAT_VERSION } from '../../batch/format-version.js';
import { type StoredRow, loadRow } from '../../batch/row-bytes.js';

export const enum KeyPart {
  VERSION = 0,
  /** 32 bits, big-endian. */
  OPERATOR = 1,
  GROUP = 5,
  SPACE = 6,
  NAME_LENGTH = 7,
  NAME = 8,
}

export const enum Space {
  KEYS = 0,
  HELD_ROWS = 1,
}

export const DIGEST_BYTES = 20;

/** A key's name is its own bytes. A longer one is named by its digest, and lies in the value. */
export const MAX_NAME_BYTES = 128;
export const NAMED_BY_DIGEST = 255;

/** Leaves room for the longest key of a record, and for pieces that are longer than two digests. */
export const MIN_CHUNK_BYTES = 256;

export const digestOf = (bytes: Uint8Array): StoredRow =>
  createHash('sha256').update(bytes).digest().toString('latin1', 0, DIGEST_BYTES);

/** Where an operator's entries of one space lie. */
export interface Address {
  readonly operatorId: number;
  readonly space: Space;
}

export function writeEntryKey(out: ByteWriter, { operatorId, space }: Address, group: number, key: StoredRow): void {
  const isLong = key.length > MAX_NAME_BYTES;
  out.reserve(KeyPart.NAME);
  const { bytes, view, length: start } = out;
  bytes[start + KeyPart.VERSION] = FORMAT_VERSION;
  view.setUint32(start + KeyPart.OPERATOR, operatorId);
  bytes[start + KeyPart.GROUP] = group;
  bytes[start + KeyPart.SPACE] = space;
  bytes[start + KeyPart.NAME_LENGTH] = isLong ? NAMED_BY_DIGEST : key.length;
  out.length += KeyPart.NAME;
  loadRow(out, isLong ? digestOf(Buffer.from(key, 'latin1')) : key);
}
