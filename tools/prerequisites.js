// Finds the compilers, headers and Java tools that are missing, and installs them where it may.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { runQuietly, stop, succeeds } from './shell.js';

const hasProgram = (name) => succeeds('sh', ['-c', 'command -v "$0"', name]);
const hasHeader = (name) => succeeds('cc', ['-E', '-x', 'c', '-'], { input: `#include <${name}>\n` });

function hasJdk() {
  const { stdout } = spawnSync('javac', ['-version'], { encoding: 'utf8' });
  return Number(/javac (\d+)/.exec(stdout ?? '')?.[1]) >= 17;
}

const program = (name, packages) => ({ name, isPresent: () => hasProgram(name), packages });
const header = (name, packages) => ({ name, isPresent: () => hasHeader(name), packages });

// librdkafka leaves a feature out in silence when its header is missing, so all of them are required.
export const NATIVE_BUILD = [
  program('c++', { 'apt-get': 'g++', dnf: 'gcc-c++', apk: 'g++', brew: 'gcc' }),
  program('python3', { 'apt-get': 'python3', dnf: 'python3', apk: 'python3', brew: 'python' }),
  program('bash', { 'apt-get': 'bash', dnf: 'bash', apk: 'bash', brew: 'bash' }),
  header('zlib.h', { 'apt-get': 'zlib1g-dev', dnf: 'zlib-devel', apk: 'zlib-dev', brew: 'zlib' }),
  header('zstd.h', { 'apt-get': 'libzstd-dev', dnf: 'libzstd-devel', apk: 'zstd-dev', brew: 'zstd' }),
  header('openssl/ssl.h', { 'apt-get': 'libssl-dev', dnf: 'openssl-devel', apk: 'openssl-dev', brew: 'openssl' }),
  header('curl/curl.h', { 'apt-get': 'libcurl4-openssl-dev', dnf: 'libcurl-devel', apk: 'curl-dev', brew: 'curl' }),
  header('sasl/sasl.h', {
    'apt-get': 'libsasl2-dev',
    dnf: 'cyrus-sasl-devel',
    apk: 'cyrus-sasl-dev',
    brew: 'cyrus-sasl',
  }),
];

export const JDK = {
  name: 'a JDK (17 or later)',
  isPresent: hasJdk,
  packages: { 'apt-get': 'default-jdk-headless', dnf: 'java-latest-openjdk-devel', apk: 'openjdk17', brew: 'openjdk' },
};

export const MAVEN = program('mvn', { 'apt-get': 'maven', dnf: 'maven', apk: 'maven', brew: 'maven' });

export const OPENSSL = program('openssl', { 'apt-get': 'openssl', dnf: 'openssl', apk: 'openssl', brew: 'openssl' });

const PACKAGE_MANAGERS = [
  { name: 'apt-get', refresh: ['update'], install: ['install', '-y'], needsRoot: true },
  { name: 'dnf', install: ['install', '-y'], needsRoot: true },
  { name: 'apk', install: ['add'], needsRoot: true },
  { name: 'brew', install: ['install'], needsRoot: false },
];

const list = (items) => items.map(({ name }) => name).join(', ');

const missingOf = (prerequisites) => prerequisites.filter(({ isPresent }) => !isPresent());

function installationOf(missing) {
  const manager = PACKAGE_MANAGERS.find(({ name }) => hasProgram(name));
  if (!manager) return { advice: `Missing: ${list(missing)}. Install them with this system's package manager.` };

  const needsSudo = manager.needsRoot && process.getuid() !== 0;
  const prefix = needsSudo ? ['sudo', manager.name] : [manager.name];
  const install = [...prefix, ...manager.install, ...missing.map(({ packages }) => packages[manager.name])];
  const advice = `Missing: ${list(missing)}. Install with: ${install.join(' ')}`;
  return { manager, needsSudo, prefix, install, advice };
}

/** One line that names what is missing and the command that installs it, if anything is. */
export function adviceOnMissing(prerequisites) {
  const missing = missingOf(prerequisites);
  return missing.length === 0 ? undefined : installationOf(missing).advice;
}

/** BusyBox's flock has neither `--version` nor `-o`. */
const canLock = () => succeeds('flock', ['--version']);

/** Tests run in several processes, and a package manager refuses to run twice at once. This file is their lock. */
function inTurn(command) {
  const [program, ...args] = canLock() ? ['flock', '-o', fileURLToPath(import.meta.url), ...command] : command;
  runQuietly(program, args, { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
}

/** Installs what is missing, or ends the process with that line. */
export function requireInstalled(prerequisites) {
  const missing = missingOf(prerequisites);
  // What is there may be the first half of what another process is installing.
  if (missing.length === 0) return inTurn(['sh', '-c', ':']);

  const { manager, needsSudo, prefix, install, advice } = installationOf(missing);
  if (!manager || (needsSudo && !succeeds('sudo', ['-n', 'true']))) stop(advice);

  console.error(`Installing ${list(missing)}`);
  const commands = manager.refresh ? [[...prefix, ...manager.refresh], install] : [install];
  try {
    for (const command of commands) inTurn(command);
  } catch {
    stop(advice);
  }
  const stillMissing = missingOf(prerequisites);
  if (stillMissing.length > 0) stop(`Still missing after '${install.join(' ')}': ${list(stillMissing)}.`);
}
