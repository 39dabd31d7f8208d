// Functions whose result is a part of their argument, and so is not even copied.
import type { Heap, Span } from '../../batch/heap.js';
import { MAX_LENGTH } from '../../types/sql-type.js';
import { countCharacters, nextCharacterAt } from '../../types/utf8.js';
import { onSpans } from '../declare.js';
import { type ScalarFunction, alias } from '../function.js';
import { EMPTY, NOT_FOUND, appended, find, noLongerThanFirst, previousCharacterAt, skipCharacters } from './spans.js';

function substring({ bytes, view }: Heap, start: number, end: number, position: number, length: number): Span | null {
  if (length < 0) return null;
  const skipped = position < 0 ? countCharacters(view, start, end) + position : Math.max(position - 1, 0);
  if (skipped < 0) return EMPTY;
  const from = skipCharacters(bytes, start, end, skipped);
  return { start: from, end: length >= end - from ? end : skipCharacters(bytes, from, end, length) };
}

type Trim = (heap: Heap, start: number, end: number, setStart: number, setEnd: number) => Span;

const trimStart: Trim = ({ bytes }, start, end, setStart, setEnd) => {
  let at = start;
  while (at < end) {
    const next = nextCharacterAt(bytes, at, end);
    if (find(bytes, setStart, setEnd, at, next) === NOT_FOUND) break;
    at = next;
  }
  return { start: at, end };
};

const trimEnd: Trim = ({ bytes }, start, end, setStart, setEnd) => {
  let at = end;
  while (at > start) {
    const previous = previousCharacterAt(bytes, start, at);
    if (find(bytes, setStart, setEnd, previous, at) === NOT_FOUND) break;
    at = previous;
  }
  return { start, end: at };
};

const trimBoth: Trim = (heap, start, end, setStart, setEnd) =>
  trimEnd(heap, trimStart(heap, start, end, setStart, setEnd).start, end, setStart, setEnd);

function trimming(usage: string, doc: string, run: Trim, typeOfResult?: typeof noLongerThanFirst): ScalarFunction {
  const signature = { defaults: [' '], gives: 'STRING' } as const;
  return onSpans({ usage, doc, signature: { takes: ['STRING', 'STRING'], ...signature }, typeOfResult, run });
}

function piece(heap: Heap, start: number, end: number, markStart: number, markEnd: number, index: number): Span | null {
  if (index < 0 || start === end) return null;
  if (markStart === markEnd) return pieceBetweenBlanks(heap, start, end, index);
  for (let from = start, skipped = 0; ; skipped++) {
    const markAt = find(heap.bytes, from, end, markStart, markEnd);
    if (skipped === index) return { start: from, end: markAt === NOT_FOUND ? end : markAt };
    if (markAt === NOT_FOUND) return null;
    from = markAt + markEnd - markStart;
  }
}

/** Java's `Character.isWhitespace`. */
// eslint-disable-next-line no-control-regex -- the separators of files, groups, records and units are among them
const BLANK = /[\t-\r\x1c-\x20\u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000]/;

function pieceBetweenBlanks(heap: Heap, start: number, end: number, index: number): Span | null {
  const found = heap.textAt(start, end).split(BLANK).at(index);
  return found === undefined ? null : appended(heap, found);
}

const substringFunction = onSpans({
  usage: 'SUBSTRING(text, position [, length])',
  doc:
    'The characters from a position, counted from 1, or from the end if it is negative. ' +
    'NULL for a negative length. Also written `SUBSTRING(text FROM position [FOR length])`.',
  signature: { takes: ['STRING', 'INT', 'INT'], defaults: [MAX_LENGTH], gives: 'STRING' },
  typeOfResult: noLongerThanFirst,
  run: substring,
});

export const PARTS: readonly ScalarFunction[] = [
  substringFunction,
  alias(substringFunction, 'SUBSTR'),
  onSpans({
    usage: 'LEFT(text, length)',
    doc: 'The first characters.',
    signature: { takes: ['STRING', 'INT'], gives: 'STRING' },
    typeOfResult: noLongerThanFirst,
    run: ({ bytes }, start, end, length) => ({ start, end: skipCharacters(bytes, start, end, length) }),
  }),
  onSpans({
    usage: 'RIGHT(text, length)',
    doc: 'The last characters.',
    signature: { takes: ['STRING', 'INT'], gives: 'STRING' },
    typeOfResult: noLongerThanFirst,
    run: ({ bytes, view }, start, end, length) => ({
      start: skipCharacters(bytes, start, end, countCharacters(view, start, end) - length),
      end,
    }),
  }),
  trimming(
    'TRIM([BOTH | LEADING | TRAILING] [characters] [FROM] text)',
    'The text without spaces, or any of the characters, at its ends.',
    trimBoth,
    noLongerThanFirst,
  ),
  trimming('LTRIM(text [, characters])', 'The same as `TRIM(LEADING …)`.', trimStart, noLongerThanFirst),
  trimming('RTRIM(text [, characters])', 'The same as `TRIM(TRAILING …)`.', trimEnd, noLongerThanFirst),
  trimming('BTRIM(text [, characters])', 'The same as `TRIM(BOTH …)`.', trimBoth),
  onSpans({
    usage: 'SPLIT_INDEX(text, separator, index)',
    doc: 'One of the pieces between separators, counted from 0, or NULL. An empty separator is any white space.',
    signature: { takes: ['STRING', 'STRING', 'INT'], gives: 'STRING' },
    run: piece,
  }),
  onSpans({
    usage: 'SPLIT_INDEX(text, code, index)',
    doc: 'The same, with the code of the separator, from 1 to 255.',
    signature: { takes: ['STRING', 'INT', 'INT'], gives: 'STRING' },
    run(heap, start, end, code, index) {
      if (code < 1 || code > 255) return null;
      const mark = appended(heap, String.fromCharCode(code));
      return piece(heap, start, end, mark.start, mark.end, index);
    },
  }),
];
