#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { SETUP_COMMAND } from './setup-command.cjs';

const program = new URL('../dist/bundle/main.js', import.meta.url);
if (!existsSync(program)) {
  console.error(`error: Millrace is not built, as when npm skips install scripts; to build it, run: ${SETUP_COMMAND}`);
  process.exit(1);
}

const { main } = await import(program);
const status = await main(process.argv.slice(2));
// A client whose broker is away would keep the process alive, so it ends here, once its output is written.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit(status);
