// A copy of the build with a fault put in, to show that the harness catches it.
import { appendFileSync, cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { projectRoot } from '../../tools/shell.js';

/** The sink says that a batch is delivered as soon as it is queued, so checkpoints run ahead of the output. */
const HASTY_SINK = `
  const soundWrite = KafkaSink.prototype.write;
  KafkaSink.prototype.write = async function (batch) {
    soundWrite.call(this, batch).catch(() => {});
  };`;

/** Gives the path of a `millrace` command that commits offsets before delivery. */
export function buildThatCommitsEarly() {
  const root = mkdtempSync(join(tmpdir(), 'millrace-mutant-'));
  process.once('exit', () => rmSync(root, { recursive: true, force: true }));
  for (const path of ['bin', 'dist/bundle', 'package.json'])
    cpSync(join(projectRoot, path), join(root, path), { recursive: true });
  for (const path of ['native', 'node_modules']) symlinkSync(join(projectRoot, path), join(root, path));

  const chunks = readdirSync(join(root, 'dist/bundle')).map((name) => join(root, 'dist/bundle', name));
  const chunk = chunks.find((path) => /^var KafkaSink = class/m.test(readFileSync(path, 'utf8')));
  if (chunk === undefined) throw new Error('the bundle has no class KafkaSink, so the mutation needs a new place');
  appendFileSync(chunk, HASTY_SINK);
  return join(root, 'bin', 'millrace.js');
}
