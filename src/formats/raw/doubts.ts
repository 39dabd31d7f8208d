// Any bytes suit a raw column, so a sender's mistake raises no error. These checks warn of the usual two.
import { isUtf8 } from 'node:buffer';
import type { Heap } from '../../batch/heap.js';
import { quoted } from '../../types/data-error.js';
import type { SqlType } from '../../types/sql-type.js';
import type { Warning } from '../format.js';

export const RAW_IS_BINARY = "'raw' is binary, and the format 'csv' reads a value from its text";

const HIGH_BITS = ~0x7f7f7f7f;

/** For a short message this is faster than a call into Node. */
function isAscii({ view, bytes }: Heap, start: number, end: number): boolean {
  let seenBits = 0;
  let at = start;
  for (; at + 8 <= end; at += 8) seenBits |= view.getInt32(at, true) | view.getInt32(at + 4, true);
  for (; at < end; at++) seenBits |= bytes[at];
  return (seenBits & HIGH_BITS) === 0;
}

export const holdsUtf8 = (heap: Heap, start: number, end: number): boolean =>
  isAscii(heap, start, end) || isUtf8(heap.bytes.subarray(start, end));

export function checkCharset(warning: Warning, heap: Heap, start: number, end: number): void {
  if (holdsUtf8(heap, start, end)) return;
  warning.give("it is not UTF-8, so some of its bytes may become U+FFFD; set 'raw.charset', or declare BYTES");
}

/** Some binary numbers look like digits by chance, so the check ends with the first message that does not. */
export function binaryChecker(warning: Warning | undefined, heap: Heap, type: SqlType) {
  const asText = type.kind === 'BOOLEAN' ? /^[01tfyn]$/i : /^[+-]?[\d.]+\s*$/;
  let mayBeText = true;
  return (start: number, end: number): void => {
    if (!mayBeText || !warning?.isDue) return;
    const text = heap.textAt(start, end);
    mayBeText = asText.test(text);
    if (mayBeText) warning.give(`the text ${quoted(text)} is read as the bytes of a ${type.kind}; ${RAW_IS_BINARY}`);
  };
}
