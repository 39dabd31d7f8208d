// The packed package, without a compiler: `make test-install` does the real installations.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { unbuiltError } from '#dist/io/kafka/unbuilt.js';
import { projectRoot } from '../../tools/shell.js';
import { folderWith } from '../support/local-tables.js';
import { Run } from '../support/millrace.js';
import { startRegistry } from '../support/registry.js';

const { dependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
const app = join(folderWith({}), "user's app");
const installed = join(app, 'node_modules', 'millrace');

const millrace = (...args) => new Run([process.execPath, join(installed, 'bin', 'millrace.js'), ...args]).ended;

/** As `npm install --ignore-scripts` leaves it, but with links to the checkout's dependencies. */
test.before(() => {
  // npm 10 runs `prepare` even so, and that would build dist/ anew under the other tests.
  const env = { ...process.env, _PACOTE_NO_PREPARE_: 'millrace' };
  const listing = execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { cwd: projectRoot, env });
  const [packed] = Object.values(JSON.parse(listing));
  for (const { path } of packed.files) cpSync(join(projectRoot, path), join(installed, path));
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(app, 'node_modules', name)), { recursive: true });
    symlinkSync(join(projectRoot, 'node_modules', name), join(app, 'node_modules', name));
  }
});

test('the bundle imports only Node and the declared dependencies', () => {
  const folder = join(installed, 'dist', 'bundle');
  const code = readdirSync(folder).flatMap((name) => (name.endsWith('.js') ? readFileSync(join(folder, name)) : []));
  const imports = code.join('\n').matchAll(/(?:^(?:import|\}) [^\n=]*?|\bimport\()"((?:@[\w-]+\/)?[\w-]+)["/]/gm);
  const packages = new Set(Array.from(imports, ([, name]) => name));
  assert.ok(packages.has('piscina'));
  assert.equal(
    [...packages].filter((name) => !(name in dependencies) && !builtinModules.includes(name)),
    [],
  );
});

test('the bundled registry client logs in by OAuth, without its own package', async () => {
  const { SchemaRegistryClient } = await import(join(installed, 'dist', 'bundle', 'registry-client.js'));
  const registry = await startRegistry({ oauthClient: 'id:secret', token: 'issued' });
  const login = { issuerEndpointUrl: `${registry.url}/token`, clientId: 'id', clientSecret: 'secret', scope: 'all' };
  const bearerAuthCredentials = {
    credentialsSource: 'OAUTHBEARER',
    logicalCluster: 'c',
    identityPoolId: 'p',
    ...login,
  };
  const client = new SchemaRegistryClient({
    baseURLs: [registry.url],
    bearerAuthCredentials,
    createAxiosDefaults: { proxy: false },
  });
  const id = await client.register('subject', { schema: '"int"' }).finally(() => registry.close());
  assert.type(id, 'number');
});

test('the package has every file that its build scripts import', () => {
  for (const folder of ['tools', 'native', 'bin']) {
    for (const name of readdirSync(join(installed, folder)).filter((file) => file.endsWith('js'))) {
      const imports = readFileSync(join(installed, folder, name), 'utf8').matchAll(/^import .* from '(\..*)';$/gm);
      for (const [, path] of imports) readFileSync(join(installed, folder, path));
    }
  }
});

test('a job without Kafka runs from the package, with no native code', async () => {
  const { status, stdout, stderr } = await millrace('run', join(installed, 'examples', 'user-functions.sql'));
  assert.is(status, 0, stderr);
  assert.match(stdout, '+I[hello-world, kafka]');
});

test("the library's declarations accept a right use and refuse a wrong one, without Node's types", async () => {
  const use = `
    import { type JobStatus, ScriptError, startJob } from 'millrace';
    const job = startJob({ name: 'job.sql', text: '' }, { workers: 2, logger: console, onLines: (lines) => lines[0].length });
    export const status: JobStatus = await job.stop();
    export const lineOf = (error: unknown) => (error instanceof ScriptError ? error.line : 0);
    // @ts-expect-error
    startJob('', { workers: 'two' });`;
  const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', types: [], skipDefaultLibCheck: true };
  writeFileSync(join(app, 'use.mts'), use);
  writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['use.mts'] }));
  const compiler = join(projectRoot, 'node_modules', 'typescript', 'bin', 'tsc');
  const { status, stdout } = await new Run([process.execPath, compiler, '--project', app]).ended;
  assert.equal([status, stdout], [0, '']);
});

const remedy = `to build it, run: npm run --prefix '${installed.replace("'", "'\\''")}' setup\n`;

test('where the addon is not built, the first run on Kafka says so, and gives the command', async () => {
  const { status, stderr } = await millrace('demo');
  const cause = 'the native code is not built, as when npm skips install scripts';
  assert.equal([status, stderr], [1, `error: ${cause}; ${remedy}`]);
});

test('where nothing is built, as after an install from git, any command does', async () => {
  rmSync(join(installed, 'dist'), { recursive: true });
  const { status, stderr } = await millrace('--version');
  assert.equal([status, stderr], [1, `error: Millrace is not built, as when npm skips install scripts; ${remedy}`]);
});

const loadFailures = [
  ['Could not locate the bindings file. Tried:\n → build/node-librdkafka.node', 'is not built'],
  [
    "The module 'x.node'\nwas compiled against a different Node.js version using\nNODE_MODULE_VERSION 115.",
    'another version',
  ],
  ['libsasl2.so.2: cannot open shared object file', 'does not load (libsasl2.so.2: cannot open'],
];
for (const [message, cause] of loadFailures) {
  test(`native code that fails to load is explained: ${cause}`, () => {
    assert.match(unbuiltError(new Error(message)).message, cause);
  });
}

test.run();
