import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder, projectRoot, runQuietly } from '../tools/shell.js';

const LIBRDKAFKA = join(projectRoot, 'node_modules/node-rdkafka/build/deps');

/** Compiles a file of this folder against the librdkafka that Millrace uses, and gives the program's path. */
export function compiledProgram(file) {
  const sources = [file, 'peers/client.h'].map((name) => join(projectRoot, 'bench', name));
  const texts = sources.map((source) => readFileSync(source, 'utf8'));
  const folder = cachedFolder('bench-program', [...texts, LIBRDKAFKA], (draft) => {
    const linking = [`-L${LIBRDKAFKA}`, `-Wl,-rpath,${LIBRDKAFKA}`, '-lrdkafka'];
    runQuietly('cc', ['-O2', '-Wall', `-I${LIBRDKAFKA}/include`, sources[0], '-o', join(draft, 'program'), ...linking]);
  });
  return join(folder, 'program');
}
