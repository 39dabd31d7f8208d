// What `millrace check` prints: for people, or as JSON.
import type { Finding, Verdict } from '../plan/check-script.js';
import { lineAndColumn } from '../sql/script-error.js';
import { hideFilledValues } from '../sql/secrets.js';
import { printable } from '../types/terminal-text.js';
import { alignedTable } from './aligned-table.js';
import { renderDiagnostic } from './render-diagnostic.js';

export interface CheckedFile extends Verdict {
  readonly path: string;
  /** Why it could not be read. */
  readonly failure?: string;
}

const errorsOf = ({ findings }: CheckedFile): Finding[] => findings.filter(({ severity }) => severity === 'error');

export const isRefused = (file: CheckedFile): boolean => file.failure !== undefined || errorsOf(file).length > 0;

function statusOf(file: CheckedFile): 'runs' | 'declares' | 'unsupported' | 'invalid' {
  if (!isRefused(file)) return file.isJob ? 'runs' : 'declares';
  return file.failure === undefined && errorsOf(file).every(({ feature }) => feature) ? 'unsupported' : 'invalid';
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const featuresOf = (file: CheckedFile): string[] => [
  ...new Set(errorsOf(file).flatMap(({ feature }) => (feature === undefined ? [] : hideFilledValues(feature)))),
];

function describeBlockers(file: CheckedFile): string {
  const mistakes = errorsOf(file).filter(({ feature }) => feature === undefined).length + (file.failure ? 1 : 0);
  return [...featuresOf(file), ...(mistakes > 0 ? [counted(mistakes, 'error')] : [])].join(', ');
}

function describeState({ isJob, state }: CheckedFile): string {
  return isJob && state !== undefined ? [...new Set(state)].join(', ') || 'none' : '';
}

export function renderTable(files: readonly CheckedFile[]): string {
  const rows = files.map((file) => [file.path, statusOf(file), describeState(file), describeBlockers(file)]);
  return alignedTable([['file', 'status', 'state', 'blocked by'], ...rows]);
}

/** What is found in shared declarations is told once, however many files it blocks. */
export function renderFindings(files: readonly CheckedFile[]): string {
  const reports = files.flatMap(({ findings, failure }) => [
    ...(failure === undefined ? [] : [`error: ${printable(failure)}\n`]),
    ...findings.map((finding) => renderDiagnostic(finding, finding.severity)),
  ]);
  return [...new Set(reports)].join('');
}

export function renderTotal(files: readonly CheckedFile[]): string {
  const refused = files.filter(isRefused).length;
  return `${counted(files.length, 'file')} checked: ${files.length - refused} accepted, ${refused} refused\n`;
}

function diagnosticAsJson({ severity, at, message, hint }: Finding) {
  return { severity, file: at.file.name, ...lineAndColumn(at), message: hideFilledValues(message), hint: hint ?? null };
}

export function renderJson(files: readonly CheckedFile[]): string {
  const described = files.map((file) => {
    const { path, failure, findings, state } = file;
    const unread = { severity: 'error', file: path, line: null, column: null, message: failure, hint: null };
    return {
      path,
      status: statusOf(file),
      state: state ?? null,
      unsupported: featuresOf(file),
      diagnostics: failure === undefined ? findings.map(diagnosticAsJson) : [unread],
    };
  });
  // JSON.stringify leaves line separators and some control characters as they are.
  const lines = JSON.stringify({ files: described }, undefined, 2).split('\n');
  return `${lines.map(printable).join('\n')}\n`;
}
