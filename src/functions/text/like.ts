import type { Heap } from '../../batch/heap.js';
import { commaSeparated, js } from '../../codegen/code.js';
import { DataError, quoted } from '../../types/data-error.js';
import { BOOLEAN, STRING } from '../../types/sql-type.js';
import { bytesOfText, nextCharacterAt } from '../../types/utf8.js';
import { type ScalarFunction, taking } from '../function.js';

// A compiled pattern is bytes, and these two.
const ANY_CHARACTER = -1;
const ANY_TEXT = -2;

export function checkEscape(escape: string | undefined): void {
  if (escape !== undefined && escape.length !== 1)
    throw new DataError(`the escape ${quoted(escape)} is not one character`);
}

/** Flink takes a backslash for the escape when none is named, except in a literal pattern that has no `_`. */
function impliedEscape(pattern: string, isLiteral: boolean): string | undefined {
  const escapesWell = !/\\(?![%_\\])/.test(pattern.replaceAll('\\\\', ''));
  return escapesWell && (!isLiteral || pattern.includes('_')) ? '\\' : undefined;
}

function compilePattern(pattern: string, escape: string | undefined): Int16Array {
  checkEscape(escape);
  const steps: number[] = [];
  const characters = [...pattern];
  for (let index = 0; index < characters.length; index++) {
    const isEscaped = characters[index] === escape;
    const character = characters[isEscaped ? ++index : index];
    if (isEscaped && !['%', '_', escape].includes(character)) {
      throw new DataError(`in the pattern ${quoted(pattern)}, only %, _ or itself may follow the escape`);
    }
    if (!isEscaped && character === '%') steps.push(ANY_TEXT);
    else if (!isEscaped && character === '_') steps.push(ANY_CHARACTER);
    else steps.push(...bytesOfText(character));
  }
  return Int16Array.from(steps);
}

/** As `.` in Java's regular expressions, `_` takes none of LF, CR, U+0085, U+2028 and U+2029. */
function isLineBreakAt(bytes: Uint8Array, at: number): boolean {
  const lead = bytes[at];
  if (lead === 0xc2) return bytes[at + 1] === 0x85;
  if (lead === 0xe2) return bytes[at + 1] === 0x80 && (bytes[at + 2] === 0xa8 || bytes[at + 2] === 0xa9);
  return lead === 0x0a || lead === 0x0d;
}

/** On a mismatch, only the last % takes one more character: an earlier one could gain nothing by it. */
function matches(steps: Int16Array, bytes: Uint8Array, start: number, end: number): boolean {
  let step = 0;
  let retryStep = -1;
  let retryAt = start;
  for (let at = start; at < end;) {
    const wanted = step < steps.length ? steps[step] : undefined;
    if (wanted === ANY_TEXT) {
      retryStep = ++step;
      retryAt = at;
    } else if (wanted === ANY_CHARACTER ? !isLineBreakAt(bytes, at) : wanted === bytes[at]) {
      at = wanted === ANY_CHARACTER ? nextCharacterAt(bytes, at, end) : at + 1;
      step++;
    } else if (retryStep < 0) {
      return false;
    } else {
      at = retryAt = nextCharacterAt(bytes, retryAt, end);
      step = retryStep;
    }
  }
  while (step < steps.length && steps[step] === ANY_TEXT) step++;
  return step === steps.length;
}

/** Keeps the last pattern compiled. A literal lies among the heap's constants, so its span alone tells that it is the same. */
function matcherOn(heap: Heap, isLiteral: boolean) {
  let steps: Int16Array = new Int16Array(0);
  let compiledStart = -1;
  let compiledEnd = -1;
  let compiledEscapeAt = -1;
  return (start: number, end: number, patternStart: number, patternEnd: number, escapeStart = 0, escapeEnd = -1) => {
    if (patternStart !== compiledStart || patternEnd !== compiledEnd || escapeStart !== compiledEscapeAt) {
      const pattern = heap.textAt(patternStart, patternEnd);
      const escape = escapeEnd < 0 ? impliedEscape(pattern, isLiteral) : heap.textAt(escapeStart, escapeEnd);
      steps = compilePattern(pattern, escape);
      const isConstant = heap.isConstant(patternEnd) && heap.isConstant(escapeEnd);
      [compiledStart, compiledEnd] = isConstant ? [patternStart, patternEnd] : [-1, -1];
      compiledEscapeAt = escapeStart;
    }
    return matches(steps, heap.bytes, start, end);
  };
}

export const like: ScalarFunction = {
  name: 'LIKE',
  usage: 'text [NOT] LIKE pattern [ESCAPE character]',
  doc:
    'Whether the text fits the pattern, in which `%` is any text and `_` is any character but a line break. ' +
    'Without `ESCAPE` a backslash escapes, except in a literal that has no `_`.',
  resolve: (args) => taking(new Array<typeof STRING>(args.length).fill(STRING), BOOLEAN)(args),
  checkLiterals([, pattern, escape]) {
    if (typeof pattern === 'string' && typeof escape === 'string') compilePattern(pattern, escape);
  },
  implement: ({ heap, literals }) => ({
    readsSpans: true,
    code: (...spans) => js`${matcherOn(heap, literals[1] !== undefined)}(${commaSeparated(spans)})`,
  }),
};
