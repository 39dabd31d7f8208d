// Builds the addon against node-rdkafka's librdkafka, and first that if npm has not. npm runs this with node-gyp on the
// PATH. With the argument `all` it compiles both anew, and with `rdkafka` only that.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { isPreparingGitClone } from '../tools/npm-context.js';
import { NATIVE_BUILD, adviceOnMissing } from '../tools/prerequisites.js';
import { projectRoot, stop, succeeds } from '../tools/shell.js';
import { nodeGypEnvironment } from './node-headers.js';

const rdkafka = dirname(createRequire(import.meta.url).resolve('node-rdkafka/package.json'));
const librdkafka = join(rdkafka, 'build', 'deps');
// With BUILD_LIBRDKAFKA=0 it would link to the system's, whose version the addon does not know.
const env = { JOBS: String(availableParallelism()), ...nodeGypEnvironment(), BUILD_LIBRDKAFKA: '1' };

function run(what, cwd, [program, ...args]) {
  const { status, error } = spawnSync(program, args, { cwd, env, stdio: 'inherit' });
  if (status !== 0) stop(`Cannot build ${what}. ${adviceOnMissing(NATIVE_BUILD) ?? error?.message ?? 'See above.'}`);
}

const isRdkafkaBuilt = () =>
  existsSync(join(librdkafka, 'include', 'librdkafka', 'rdkafka.h')) &&
  succeeds(process.execPath, ['-e', 'require(process.argv[1])', rdkafka]);

function compileRdkafka() {
  console.error('Compiling librdkafka, which takes a few minutes');
  // Its parallel build asks for config.h before it has made it.
  run('librdkafka', rdkafka, [process.execPath, 'util/configure.js']);
  run('librdkafka', rdkafka, ['node-gyp', 'rebuild', '--loglevel=error']);
  const advice = adviceOnMissing(NATIVE_BUILD);
  if (advice !== undefined) console.error(`librdkafka is built without some of its features. ${advice}`);
}

function compileAddon() {
  const command = ['node-gyp', 'rebuild', '--loglevel=error', '--', `-Drdkafka_dir=${librdkafka}`];
  run('the addon', join(projectRoot, 'native'), command);
}

const [part] = process.argv.slice(2);
if (!isPreparingGitClone()) {
  if (part !== undefined || !isRdkafkaBuilt()) compileRdkafka();
  if (part !== 'rdkafka') compileAddon();
}
