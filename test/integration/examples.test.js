// Runs examples/, and the manual's examples that need nothing of their reader's own.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { projectRoot } from '../../tools/shell.js';
import { sharedBroker } from '../support/broker.js';
import { folderWith } from '../support/local-tables.js';
import { commandsIn, examplesIn, read } from '../support/manual.js';
import { Run, millrace, start } from '../support/millrace.js';

const isShipped = (path) => /^examples(\/|$)/.test(path);
const needsBroker = ([name, ...args]) =>
  name === 'run' && args.some((arg) => isShipped(arg) && /kafka/.test(read(arg)));
const changesFiles = (args) => args.includes('--update');

const lines = examplesIn('sh')
  .flatMap(({ code }) => commandsIn(code))
  .filter((args) => args.some(isShipped) && !needsBroker(args) && !changesFiles(args))
  .map((args) => args.join(' '));
for (const line of new Set(lines)) {
  test(`millrace ${line}`, async () => {
    const { status, stdout, stderr } = await millrace(line.split(' ')).ended;
    assert.is(status, 0, stdout + stderr);
    assert.is.not(stdout, '');
  });
}

test("the README's job turns the README's record into the one that it shows", async () => {
  const inReadme = (language) => examplesIn(language).find(({ page }) => page === 'README.md').code;
  const [input, output] = inReadme('text').match(/\{.*\}/g);
  const { cluster } = await sharedBroker();
  await Promise.all(['clicks', 'checkouts'].map((topic) => cluster.createTopic(topic)));
  await cluster.write('clicks', [input, input.replace('/checkout', '/cart')]);
  const run = start(inReadme('sql').replaceAll('localhost:9092', cluster.bootstrap));
  await run.until('it has written', async () => (await cluster.readValues('checkouts')).length > 0);
  assert.is((await run.signal('SIGTERM')).status, 0, run.stderr);
  assert.equal(await cluster.readValues('checkouts'), [output]);
});

test("the library's example prints what its page shows", async () => {
  const [{ code }, shown] = ['js', 'text'].map((kind) =>
    examplesIn(kind).find(({ page }) => page === 'docs/library.md'),
  );
  const app = folderWith({ 'main.mjs': code });
  mkdirSync(join(app, 'node_modules'));
  symlinkSync(projectRoot, join(app, 'node_modules', 'millrace'));
  const { status, stdout, stderr } = await new Run([process.execPath, join(app, 'main.mjs')]).ended;
  assert.equal([status, stdout], [0, shown.code], stderr);
});

test.run();
