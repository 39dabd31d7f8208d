// Text is UTF-8. Like a Java string it may hold half of a surrogate pair, which is encoded as if it were a character.

/** Below this length, a loop in JavaScript is faster than a call into Node. */
const SHORT_TEXT_LENGTH = 32;
const LONE_SURROGATE = /\p{Surrogate}/u;

export const isSurrogate = (codePoint: number): boolean => codePoint >= 0xd800 && codePoint <= 0xdfff;

const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** The length of the character that starts with a byte of 0x80 or more, or 0 if the bytes are no character. */
export function sequenceLengthAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  const second = bytes[at + 1];
  if (lead < 0xc2 || lead > 0xf4 || !isContinuation(second)) return 0;
  if (lead < 0xe0) return 2;
  if (!isContinuation(bytes[at + 2])) return 0;
  if (lead < 0xf0) return lead === 0xe0 && second < 0xa0 ? 0 : 3;
  const isOutOfRange = (lead === 0xf0 && second < 0x90) || (lead === 0xf4 && second >= 0x90);
  return isOutOfRange || !isContinuation(bytes[at + 3]) ? 0 : 4;
}

/**
 * The same from a little-endian word, for the characters of two and three bytes that are no surrogates. For anything
 * else it gives 0.
 */
export function usualSequenceLengthIn(word: number): number {
  if ((word & 0xc0e0) === 0x80c0) return (word & 0x1e) === 0 ? 0 : 2;
  const highBits = word & 0x200f;
  const isOverlongOrSurrogate = highBits === 0 || highBits === 0x200d;
  return (word & 0xc0c0f0) === 0x8080e0 && !isOverlongOrSurrogate ? 3 : 0;
}

export function codePointAt(bytes: Uint8Array, at: number, length: number): number {
  let codePoint = bytes[at] & (0x7f >> length);
  for (let index = 1; index < length; index++) codePoint = (codePoint << 6) | (bytes[at + index] & 0x3f);
  return codePoint;
}

/** Gives the position after the character. */
export function encodeCodePoint(codePoint: number, bytes: Uint8Array, at: number): number {
  if (codePoint < 0x80) {
    bytes[at] = codePoint;
    return at + 1;
  }
  let next = at;
  if (codePoint < 0x800) {
    bytes[next++] = 0xc0 | (codePoint >> 6);
  } else {
    if (codePoint < 0x10000) {
      bytes[next++] = 0xe0 | (codePoint >> 12);
    } else {
      bytes[next++] = 0xf0 | (codePoint >> 18);
      bytes[next++] = 0x80 | ((codePoint >> 12) & 0x3f);
    }
    bytes[next++] = 0x80 | ((codePoint >> 6) & 0x3f);
  }
  bytes[next] = 0x80 | (codePoint & 0x3f);
  return next + 1;
}

/** Needs room for three bytes a code unit. Gives the position after the text. */
export function encodeText(text: string, bytes: Buffer, start: number): number {
  if (text.length > SHORT_TEXT_LENGTH && !LONE_SURROGATE.test(text)) return start + bytes.write(text, start);
  let at = start;
  for (let index = 0; index < text.length; index++) {
    const codePoint = text.codePointAt(index) as number;
    if (codePoint > 0xffff) index++;
    at = encodeCodePoint(codePoint, bytes, at);
  }
  return at;
}

export function bytesOfText(text: string): Buffer {
  const bytes = Buffer.alloc(text.length * 3);
  return bytes.subarray(0, encodeText(text, bytes, 0));
}

/** Bytes that are no character become U+FFFD. */
export function decodeText(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start, end);
  return text.includes('\uFFFD') ? decodeWithSurrogates(bytes, start, end) : text;
}

function decodeWithSurrogates(bytes: Buffer, start: number, end: number): string {
  let text = '';
  let from = start;
  for (let at = start; at + 3 <= end; at++) {
    if (bytes[at] !== 0xed || bytes[at + 1] < 0xa0 || sequenceLengthAt(bytes, at) !== 3) continue;
    text += bytes.toString('utf8', from, at) + String.fromCharCode(codePointAt(bytes, at, 3));
    from = at + 3;
  }
  return text + bytes.toString('utf8', from, end);
}

export function nextCharacterAt(bytes: Uint8Array, start: number, end: number): number {
  let at = start + 1;
  while (at < end && isContinuation(bytes[at])) at++;
  return at;
}

/** Counts the bytes that continue no character, four at a time and without a branch that mixed scripts would mispredict. */
export function countCharacters(view: DataView, start: number, end: number): number {
  let continuations = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = view.getInt32(at, true);
    const flags = (word >> 7) & ~(word >> 6) & 0x01010101;
    // The product's highest byte is the sum of the four.
    continuations += Math.imul(flags, 0x01010101) >> 24;
  }
  for (; at < end; at++) continuations += Number(isContinuation(view.getUint8(at)));
  return end - start - continuations;
}
