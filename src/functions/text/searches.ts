import type { Heap } from '../../batch/heap.js';
import { DataError } from '../../types/data-error.js';
import { fitsBits, toExact } from '../../types/exact.js';
import { parseDouble } from '../../types/floating-parse.js';
import { BOOLEAN, type SqlType, isFloating, isInteger, isNumeric, isText } from '../../types/sql-type.js';
import { countCharacters } from '../../types/utf8.js';
import { nameIn, onSpans } from '../declare.js';
import { type ScalarFunction, alias, calling } from '../function.js';
import { reverse } from './rewriting.js';
import { NOT_FOUND, find, holdsAt, skipCharacters } from './spans.js';

/** Counted in characters from 1, or 0 if there are too few. */
function positionOf(
  { bytes, view }: Heap,
  start: number,
  end: number,
  partStart: number,
  partEnd: number,
  from: number,
  occurrence: number,
): number {
  if (partStart === partEnd) return 1;
  let at = skipCharacters(bytes, start, end, from - 1) - 1;
  for (let count = 0; count < occurrence; count++) {
    at = find(bytes, at + 1, end, partStart, partEnd);
    if (at === NOT_FOUND) return 0;
  }
  return countCharacters(view, start, at) + 1;
}

const instr: typeof positionOf = (heap, start, end, partStart, partEnd, from, occurrence) => {
  if (occurrence < 1) throw new DataError(`INSTR counts occurrences from 1, and was given ${occurrence}`);
  if (from >= 0) return from === 0 ? 0 : positionOf(heap, start, end, partStart, partEnd, from, occurrence);
  const text = reverse(heap, start, end);
  const part = reverse(heap, partStart, partEnd);
  const fromEnd = positionOf(heap, text.start, text.end, part.start, part.end, -from, occurrence);
  const spareCount = countCharacters(heap.view, start, end) - countCharacters(heap.view, partStart, partEnd);
  return fromEnd === 0 ? 0 : spareCount + 2 - fromEnd;
};

const locate = onSpans({
  usage: 'LOCATE(part, text [, from])',
  doc: 'Where the part first stands, counted from 1, or 0.',
  signature: { takes: ['STRING', 'STRING', 'INT'], defaults: [1], gives: 'INT' },
  run: (heap, partStart, partEnd, start, end, from) => positionOf(heap, start, end, partStart, partEnd, from, 1),
});

const charLength = onSpans({
  usage: 'CHAR_LENGTH(text)',
  doc: 'The number of characters.',
  signature: { takes: ['STRING'], gives: 'INT' },
  run: ({ view }, start, end) => countCharacters(view, start, end),
});

const affixTests = (type: 'STRING' | 'BYTES', noun: string): ScalarFunction[] => [
  onSpans({
    usage: `STARTSWITH(${noun}, prefix)`,
    doc: 'Whether the first begins with the second.',
    signature: { takes: [type, type], gives: 'BOOLEAN' },
    run: ({ bytes }, start, end, partStart, partEnd) =>
      partEnd - partStart <= end - start && holdsAt(bytes, start, partStart, partEnd),
  }),
  onSpans({
    usage: `ENDSWITH(${noun}, suffix)`,
    doc: 'Whether the first ends with the second.',
    signature: { takes: [type, type], gives: 'BOOLEAN' },
    run: ({ bytes }, start, end, partStart, partEnd) =>
      partEnd - partStart <= end - start && holdsAt(bytes, end - (partEnd - partStart), partStart, partEnd),
  }),
];

/** A number passes or fails by its type alone. */
function contentTest(
  usage: string,
  doc: string,
  passesText: (text: string) => boolean,
  passesType: (type: SqlType) => boolean,
): ScalarFunction {
  return {
    name: nameIn(usage),
    usage,
    doc: `${doc} FALSE for a NULL text.`,
    resolve: (args) =>
      args.length === 1 && (isText(args[0]) || isNumeric(args[0])) ? { takes: args, gives: BOOLEAN } : undefined,
    implement({ takes: [type] }) {
      const passes = isText(type) ? (text: string | null) => text !== null && passesText(text) : () => passesType(type);
      return { ...calling(passes), readsNull: true };
    },
  };
}

/** Java looks at UTF-16 units here, so no character beyond them is a letter or a digit. */
const isAll = (pattern: RegExp) => (text: string) => pattern.test(text) && !/[\ud800-\udfff]/.test(text);

const DIGIT = /\p{Nd}/u;

/** Java reads the digits of any script in a whole number, if it fits a BIGINT. */
function isForeignInteger(text: string): boolean {
  if (!isAll(/^[+-]?\p{Nd}+$/u)(text)) return false;
  const latin = text.replace(/[^+-]/g, (digit) => {
    let value = 0;
    while (DIGIT.test(String.fromCharCode(digit.charCodeAt(0) - value - 1))) value++;
    return String(value % 10);
  });
  return fitsBits(toExact(BigInt(latin)), 64);
}

export const SEARCHES: readonly ScalarFunction[] = [
  charLength,
  alias(charLength, 'CHARACTER_LENGTH'),
  locate,
  { ...alias(locate, 'POSITION'), usage: 'POSITION(part IN text [FROM from])' },
  onSpans({
    usage: 'INSTR(text, part [, from [, occurrence]])',
    doc: 'Where the part stands for that time, or 0. From a negative position it searches backward.',
    signature: { takes: ['STRING', 'STRING', 'INT', 'INT'], defaults: [1, 1], gives: 'INT' },
    run: instr,
  }),
  ...affixTests('STRING', 'text'),
  ...affixTests('BYTES', 'bytes'),
  contentTest('IS_ALPHA(text)', 'Whether the text is one or more letters.', isAll(/^\p{L}+$/u), () => false),
  contentTest('IS_DIGIT(text)', 'Whether the text is one or more digits.', isAll(/^\p{Nd}+$/u), isInteger),
  contentTest(
    'IS_DECIMAL(text)',
    'Whether Java reads the text as a number.',
    (text) => parseDouble(text) !== undefined || isForeignInteger(text),
    (type) => isInteger(type) || isFloating(type),
  ),
];
