// A real Prometheus and its promtool: those on the PATH, or else Debian's, unpacked into the cache.
import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, openSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './kafka-broker.js';
import { cachedFolder, runQuietly, stop, succeeds } from './shell.js';

const START_TIMEOUT_MS = 120_000;

const isOnPath = (program) => succeeds(program, ['--version']);

/** Installing the package would start a service. With lists of its own, apt needs no root and changes nothing. */
function unpackFromDebian(folder) {
  console.error('Fetching Prometheus');
  const downloads = join(folder, 'downloads');
  mkdirSync(join(downloads, 'partial'), { recursive: true });
  const apt = ['-o', `Dir::State::Lists=${downloads}`, '-o', `Dir::Cache=${downloads}`];
  runQuietly('apt-get', [...apt, 'update']);
  // From Debian 13 on, promtool is a package of its own.
  const packages = ['prometheus', 'promtool'].filter((name) => succeeds('apt-cache', [...apt, 'show', name]));
  runQuietly('apt-get', [...apt, 'download', ...packages], { cwd: downloads });
  for (const file of readdirSync(downloads).filter((name) => name.endsWith('.deb')))
    runQuietly('dpkg-deb', ['--extract', join(downloads, file), folder]);
  rmSync(downloads, { recursive: true });
}

function find(program) {
  if (isOnPath(program)) return program;
  if (!isOnPath('apt-get')) stop(`Missing: ${program}. Install Prometheus with this system's package manager.`);
  return join(cachedFolder('prometheus', [process.arch], unpackFromDebian), 'usr', 'bin', program);
}

/** The first call may download it, which blocks this thread. */
export const installPrometheus = () => find('prometheus');

/** Gives its exit status, and all that it printed. */
export function promtool(args, { input } = {}) {
  const { status, stdout, stderr } = spawnSync(find('promtool'), args, { input, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

async function untilReady(server, url, logFile) {
  const deadline = Date.now() + START_TIMEOUT_MS;
  while (!(await fetch(`${url}/-/ready`).catch(() => undefined))?.ok) {
    if (server.exitCode !== null || Date.now() > deadline)
      throw new Error(`Prometheus did not start:\n${readFileSync(logFile, 'utf8').slice(-3000)}`);
    await sleep(100);
  }
}

/** Resolves when it serves on loopback. It is killed, and its data removed, by `stop` or when this process exits. */
export async function startPrometheus(configuration) {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-prometheus-'));
  const [configFile, logFile] = [join(folder, 'prometheus.yml'), join(folder, 'log')];
  // JSON is YAML too.
  writeFileSync(configFile, JSON.stringify(configuration));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    `--config.file=${configFile}`,
    `--storage.tsdb.path=${folder}/data`,
    `--web.listen-address=${address}`,
  ];
  const log = openSync(logFile, 'w');
  const server = spawn(find('prometheus'), flags, { stdio: ['ignore', log, log] });
  server.unref();
  const end = () => {
    server.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once('exit', end);
  await untilReady(server, `http://${address}`, logFile);

  /** Asks its HTTP API, such as `query`, and gives the data of the answer. */
  async function ask(endpoint, parameters = {}) {
    const response = await fetch(`http://${address}/api/v1/${endpoint}?${new URLSearchParams(parameters)}`);
    const { data, error } = await response.json();
    if (error !== undefined) throw new Error(`Prometheus refuses ${JSON.stringify(parameters)}: ${error}`);
    return data;
  }
  return { ask, stop: end };
}
