// `make bench-publish`: takes the sound results of `make bench`, or of the files named, into those that the docs show.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, stop } from '../tools/shell.js';
import { chartOf } from './report/chart.js';
import { LOCAL_RESULTS, PUBLISHED_RESULTS, doubtAbout, readResults, writeResults } from './report/results.js';

const files = process.argv.length > 2 ? process.argv.slice(2) : [LOCAL_RESULTS];
const missing = files.find((file) => !existsSync(file));
if (missing !== undefined) stop(`There are no results in ${missing}. Run 'make bench' first.`);

const published = readResults(PUBLISHED_RESULTS);
for (const [name, result] of files.flatMap((file) => Object.entries(readResults(file)))) {
  const doubt = doubtAbout(result);
  if (doubt === undefined) published[name] = result;
  console.log(doubt === undefined ? `${name}: published` : `${name}: left out, since ${doubt}`);
}
writeResults(PUBLISHED_RESULTS, published);
writeFileSync(join(projectRoot, 'docs/benchmarks.svg'), chartOf(published));
