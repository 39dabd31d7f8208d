import { type Diagnostic, lineAndColumn } from '../sql/script-error.js';
import { hideFilledValues, maskedTextOf } from '../sql/secrets.js';
import { printable, widthOf } from '../types/terminal-text.js';
import { standardError } from './standard-error.js';

/** Of a long line, this much is shown on each side of the caret. */
const CONTEXT_CHARACTERS = 70;

/** The place, the message, the line with a caret under the fault, and the hint. */
export function renderDiagnostic({ message, at, hint }: Diagnostic, severity: 'error' | 'notice'): string {
  const { line, column } = lineAndColumn(at);
  const report = [`${at.file.name}:${line}:${column}: ${severity}: ${hideFilledValues(message)}`];

  if (severity === 'error') {
    const fromLineStart = maskedTextOf(at.file).slice(at.offset - (column - 1));
    const text = fromLineStart.split(/[\r\n]/, 1)[0].replaceAll('\t', ' ');
    const [before, after] = [text.slice(0, column - 1), text.slice(column - 1)];
    const shownBefore = before.length > CONTEXT_CHARACTERS ? `…${before.slice(-CONTEXT_CHARACTERS)}` : before;
    const shownAfter = after.length > CONTEXT_CHARACTERS ? `${after.slice(0, CONTEXT_CHARACTERS)}…` : after;
    report.push(shownBefore + shownAfter, `${' '.repeat(widthOf(printable(shownBefore)))}^`);
  }
  if (hint !== undefined) report.push(`hint: ${hint}`);
  return `${report.map(printable).join('\n')}\n`;
}

/** A diagnostic as plain data, which holds nothing of the script's text. */
export function diagnosticFields({ message, at, hint }: Diagnostic) {
  return { message: hideFilledValues(message), file: at.file.name, ...lineAndColumn(at), hint };
}

export function printDiagnostic(diagnostic: Diagnostic, level: 'error' | 'notice'): void {
  standardError.report({ level, ...diagnosticFields(diagnostic) }, renderDiagnostic(diagnostic, level));
}

/** A table that is both read and written has its options checked twice, and tells of each once. */
export function noticePrinter(
  print = (notice: Diagnostic) => printDiagnostic(notice, 'notice'),
): (notice: Diagnostic) => void {
  const printed = new Set<string>();
  return (notice) => {
    const text = renderDiagnostic(notice, 'notice');
    if (!printed.has(text)) print(notice);
    printed.add(text);
  };
}
