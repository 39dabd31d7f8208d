// Cuts the text that is being edited into rows of the screen, so that the place of the cursor is known.
import { replaceSecrets } from '../../sql/secret-spans.js';
import { printable, widthOf } from '../../types/terminal-text.js';
import { CLUSTER } from './edit-buffer.js';
import { type Style, styled } from './escapes.js';
import { KEYWORDS } from './keywords.js';

export const PROMPT = 'millrace> ';
const CONTINUATION = '        > ';

const TAB = '  ';
const STYLED_PART = /'[^']*'?|`[^`]*`?|--[^\n]*|\/\*[^]*?(?:\*\/|$)|[\p{L}\p{N}_$]+|[^]/gu;

export interface Layout {
  readonly rows: readonly string[];
  readonly cursor: Readonly<{ row: number; column: number }>;
}

function styleOf(part: string): Style | undefined {
  if (part.startsWith("'")) return 'green';
  if (/^(?:--|\/\*)/.test(part)) return 'dim';
  return KEYWORDS.has(part.toUpperCase()) ? 'bold' : undefined;
}

/** Secrets show as stars, even while they are typed. The last column stays empty, since terminals differ in it. */
export function layOut(text: string, cursorOffset: number, columns: number, prompt = PROMPT): Layout {
  const masked = replaceSecrets(text, (secret) => secret.replace(/[^\n]/g, '*'));
  const rows = [prompt];
  let [offset, column] = [0, widthOf(prompt)];
  let cursor: Layout['cursor'] | undefined;

  for (const [part] of masked.matchAll(STYLED_PART)) {
    let run = '';
    const endRun = () => {
      rows[rows.length - 1] += styled(run, styleOf(part));
      run = '';
    };
    const startRow = (start: string) => {
      endRun();
      rows.push(start);
      column = start.length;
    };
    for (const cluster of part.match(CLUSTER) ?? []) {
      const isBreak = cluster.startsWith('\n');
      const shown = isBreak ? '' : cluster === '\t' ? TAB : printable(cluster);
      const width = widthOf(shown);
      if (column + width >= columns) startRow('');
      if (offset >= cursorOffset) cursor ??= { row: rows.length - 1, column };
      run += shown;
      column += width;
      offset += cluster.length;
      if (isBreak) startRow(CONTINUATION);
    }
    endRun();
  }
  return { rows, cursor: cursor ?? { row: rows.length - 1, column } };
}
