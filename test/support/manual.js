// The pages of the manual, and the examples and links in them.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../tools/shell.js';

const FENCED = /^ *```(\w*)\n([^]*?)^ *```$/gm;

export const read = (path) => readFileSync(join(projectRoot, path), 'utf8');

export const PAGES = [
  'README.md',
  'examples/README.md',
  ...readdirSync(join(projectRoot, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** Each with `page`, `code`, and its `place` for a message. */
export function examplesIn(language) {
  return PAGES.flatMap((page) => {
    const text = read(page);
    return [...text.matchAll(FENCED)]
      .filter(([, given]) => given === language)
      .map(({ 2: code, index }) => ({ page, code, place: `${page}:${text.slice(0, index).split('\n').length}` }));
  });
}

/** The arguments of each call of `millrace` in some lines for a shell. */
export function commandsIn(code) {
  const calls = code.replaceAll('\\\n', ' ').matchAll(/^(?:\$ |\w+=\S+ )*(?:millrace|bin\/millrace\.js) (.*)$/gm);
  return Array.from(calls, ([, line]) => line.split(/ [#|>]| 2>/)[0].match(/'[^']*'|"[^"]*"|\S+/g));
}

const proseOf = (page) => read(page).replace(FENCED, '');

/** Those within the repository. */
export function linksIn(page) {
  const links = proseOf(page)
    .replace(/`[^`\n]*`/g, 'code')
    .matchAll(/\]\(([^)\s]+)\)/g);
  return Array.from(links, ([, target]) => target).filter((target) => !/^https?:/.test(target));
}

/** As GitHub makes them of the headings. */
export function anchorsIn(page) {
  const anchors = [];
  for (const [, heading] of proseOf(page).matchAll(/^#+ (.*)$/gm)) {
    const anchor = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    let repeats = 0;
    while (anchors.includes(repeats === 0 ? anchor : `${anchor}-${repeats}`)) repeats++;
    anchors.push(repeats === 0 ? anchor : `${anchor}-${repeats}`);
  }
  return anchors;
}
