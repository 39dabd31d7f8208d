// Installs the npm packages. node-rdkafka takes minutes to compile, so its build is cached outside the checkout.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NATIVE_BUILD, requireInstalled } from './prerequisites.js';
import { cachedFolder, projectRoot, runQuietly, succeeds } from './shell.js';

const rdkafka = join(projectRoot, 'node_modules', 'node-rdkafka');
const BUILD_PRODUCTS = ['build/Release/node-librdkafka.node', 'build/deps'];

function compileRdkafka() {
  console.error('Compiling node-rdkafka, which takes a few minutes');
  // From version 12, `npm rebuild` passes over a package that is not approved, and says that all went well.
  runQuietly('npm', ['run', 'postinstall', '--', 'rdkafka']);
}

function copyBuild(from, to) {
  const options = { recursive: true, verbatimSymlinks: true, filter: (path) => !path.endsWith('.a') };
  for (const product of BUILD_PRODUCTS) cpSync(join(from, product), join(to, product), options);
}

function restoreOrCompileRdkafka() {
  const { version } = JSON.parse(readFileSync(join(rdkafka, 'package.json'), 'utf8'));
  let isCompiled = false;
  const cached = cachedFolder('node-rdkafka', [version, process.versions.modules, process.arch], (folder) => {
    compileRdkafka();
    copyBuild(rdkafka, folder);
    isCompiled = true;
  });
  if (isCompiled) return;
  copyBuild(cached, rdkafka);
  // An upgrade of the system's libraries can leave a cached build unable to load.
  if (!succeeds(process.execPath, ['-e', 'require("node-rdkafka")'], { cwd: projectRoot })) compileRdkafka();
}

requireInstalled(NATIVE_BUILD);
console.error('Installing npm packages');
runQuietly('npm', ['ci', '--ignore-scripts']);
// Only on Linux does the library find its parts by relative paths, so only there can a build be moved.
if (process.platform === 'linux') restoreOrCompileRdkafka();
else compileRdkafka();
