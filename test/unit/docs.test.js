import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { COMMANDS } from '#dist/cli/commands.js';
import { COMMON_FLAGS } from '#dist/cli/log-format.js';
import { checkScript } from '#dist/plan/check-script.js';
import { projectRoot } from '../../tools/shell.js';
import { pages } from '../../tools/write-docs.js';
import { folderWith } from '../support/local-tables.js';
import { PAGES, anchorsIn, commandsIn, examplesIn, linksIn, read } from '../support/manual.js';
import { kafkaTable, plan } from '../support/offline.js';

test("the generated tables in docs/ are up to date; if not, run 'make docs'", () => {
  for (const { actual, expected } of pages()) assert.fixture(actual, expected);
});

function targetOf(page, link) {
  const [path, anchor] = link.split('#');
  return { file: path === '' ? page : join(dirname(page), path), anchor };
}

test('every link leads to a file, and to a heading in it', () => {
  const isBroken = ({ file, anchor }) =>
    !existsSync(join(projectRoot, file)) || (anchor !== undefined && !anchorsIn(file).includes(anchor));
  const brokenIn = (page) => linksIn(page).filter((link) => isBroken(targetOf(page, link)));
  assert.equal(
    PAGES.flatMap((page) => brokenIn(page).map((link) => `${page}: ${link}`)),
    [],
  );
});

test("the README's table lists every page, and the help of each command names one", () => {
  const [, table] = read('README.md').split('## Manual');
  assert.equal(
    PAGES.filter((page) => page !== 'README.md' && !table.includes(`](${page})`)),
    [],
  );
  for (const { page } of COMMANDS) assert.ok(PAGES.includes(`docs/${page}`), page);
});

test('the examples are accepted without a notice', () => {
  const options = {
    name: join(projectRoot, 'examples', 'job.sql'),
    notify: ({ message }) => assert.unreachable(message),
  };
  const names = readdirSync(join(projectRoot, 'examples')).filter((name) => /\.(sql|json)$/.test(name));
  for (const name of names) assert.is(plan(read(`examples/${name}`), options).isQuery, false);
});

/** What the pages take their reader to have. */
const TABLES = {
  orders: `(id BIGINT, shop STRING, amount INT, total INT) ${kafkaTable('orders')}`,
  posts: `(title STRING, body STRING) ${kafkaTable('posts')}`,
};
const FILES = {
  'protos/acme/orders.proto': `
    syntax = "proto3";
    package com.acme;
    message Order { int64 id = 1; string state = 2; repeated Line lines = 3; }
    message Line { string sku = 1; int32 quantity = 2; }`,
  ...Object.fromEntries(
    examplesIn('js').flatMap(
      ({ code }) =>
        /^\/\/ (\S+\.mjs)\n/
          .exec(code)
          ?.slice(1)
          .map((name) => [name, code]) ?? [],
    ),
  ),
};

/** Some options alone are put into a table. A query gets the tables that it does not declare. */
function completed(code) {
  if (code.startsWith("'")) {
    const unset = Array.from(code.matchAll(/'([\w.-]+)' =/g), ([, key]) => [key, undefined]);
    const others = kafkaTable('t', Object.fromEntries(unset)).slice(0, -1);
    return `CREATE TABLE t (ts TIMESTAMP(3), WATERMARK FOR ts AS ts) ${others}, ${code});`;
  }
  const missing = Object.entries(TABLES).filter(
    ([name]) => !code.replaceAll('`', '').includes(`CREATE TABLE ${name} `),
  );
  return [...missing.map(([name, rest]) => `CREATE TABLE ${name} ${rest};`), code].join('\n');
}

/** Some paths start at the script, and others at the working directory. */
function checkIn(folder, text) {
  const before = process.cwd();
  process.chdir(folder);
  try {
    return checkScript([{ name: join(folder, 'job.sql'), text }]);
  } finally {
    process.chdir(before);
  }
}

// An ellipsis marks a sketch of the syntax.
for (const { place, code } of examplesIn('sql').filter((example) => !example.code.includes('…'))) {
  test(`the SQL at ${place} is accepted`, () => {
    const { findings } = checkIn(folderWith(FILES), completed(code));
    assert.equal(
      findings.filter(({ severity }) => severity === 'error').map(({ message }) => message),
      [],
    );
  });
}

test('every command line in the manual and in the help has a command and flags that exist', () => {
  const ofHelp = COMMANDS.flatMap(({ examples }) => Object.keys(examples)).map((code) => ({ place: '--help', code }));
  for (const { place, code } of [...examplesIn('sh'), ...ofHelp]) {
    for (const [name, ...args] of commandsIn(code).filter(([first]) => !first.startsWith('-'))) {
      const command = COMMANDS.find((candidate) => candidate.name === name);
      assert.ok(command, `${place}: ${name}`);
      const known = [
        '--help',
        ...Object.keys({ ...command.flags, ...COMMON_FLAGS })
          .join(' ')
          .split(/[ ,]+/),
      ];
      assert.equal(
        args.filter((arg) => arg.startsWith('-') && !known.includes(arg.split('=')[0])),
        [],
        place,
      );
    }
  }
});

test.run();
