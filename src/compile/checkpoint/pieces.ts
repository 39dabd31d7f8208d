// A large value is cut where its own bytes say, and each piece is named by its digest. A change then moves only the cuts
// near it, so the other pieces need not be written again. Any cuts can be read: how they are chosen may change.
import type { StoredRow } from '../../batch/row-bytes.js';
import { DIGEST_BYTES, digestOf } from './record-key.js';

/** Up to this size a value lies in its entry's own record. */
export const MAX_WHOLE_BYTES = 8 << 10;

const MIN_PIECE_BYTES = 2 << 10;
const MAX_PIECE_BYTES = 32 << 10;
/** A piece ends where these bits of the rolling hash are all 0: on average, 4 KiB after its least size. */
const CUT_MASK = 0xfff00000 | 0;

const GEARS = Int32Array.from({ length: 256 }, (_, byte) => {
  const mixed = Math.imul(byte + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
});

function endOfPiece(bytes: Uint8Array, start: number, maxBytes: number): number {
  const end = Math.min(start + Math.min(maxBytes, MAX_PIECE_BYTES), bytes.length);
  let hash = 0;
  // Each byte is shifted out after 32 more, so a cut depends on those alone.
  for (let at = start + MIN_PIECE_BYTES; at < end; at++) {
    hash = ((hash << 1) + GEARS[bytes[at]]) | 0;
    if ((hash & CUT_MASK) === 0) return at + 1;
  }
  return end;
}

/** Hands on each piece, and gives their digests one after another. */
export function cut(bytes: Uint8Array, maxBytes: number, take: (digest: StoredRow, piece: Uint8Array) => void): Buffer {
  const digests: StoredRow[] = [];
  for (let start = 0; start < bytes.length;) {
    const piece = bytes.subarray(start, endOfPiece(bytes, start, maxBytes));
    const digest = digestOf(piece);
    take(digest, piece);
    digests.push(digest);
    start += piece.length;
  }
  return Buffer.from(digests.join(''), 'latin1');
}

/** The bytes that `cut` gave these digests for. */
export function join(digests: Buffer, pieces: ReadonlyMap<StoredRow, Buffer>): Buffer {
  const parts: Buffer[] = [];
  for (let at = 0; at < digests.length; at += DIGEST_BYTES) {
    const digest = digests.toString('latin1', at, at + DIGEST_BYTES);
    const piece = pieces.get(digest);
    if (piece === undefined) throw new Error('a piece of a large value is missing');
    if (digestOf(piece) !== digest) throw new Error('a piece of a large value does not match its digest');
    parts.push(piece);
  }
  return Buffer.concat(parts);
}
