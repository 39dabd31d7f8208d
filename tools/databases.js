// A fresh PostgreSQL or MariaDB on loopback, with its data in a temporary folder.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { freePort } from './kafka-broker.js';
import { requireInstalled } from './prerequisites.js';
import { runQuietly, succeeds } from './shell.js';

const START_TIMEOUT_MS = 120_000;
const HOST = '127.0.0.1';
const [DATABASE, USERNAME, PASSWORD] = ['shop', 'millrace', 'hunter2'];
const isRoot = process.getuid() === 0;

/** Distributions keep servers off the PATH. */
function findProgram(name) {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, 'bin')) : [];
  const folders = [...versions, ...process.env.PATH.split(delimiter), '/usr/sbin', '/usr/libexec'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Debian's package makes a cluster and starts it, unless this file says otherwise. */
const NO_CLUSTER_FILE = '/etc/postgresql-common/createcluster.d/millrace.conf';

function installPostgres() {
  const packages = { 'apt-get': 'postgresql', dnf: 'postgresql-server', apk: 'postgresql', brew: 'postgresql' };
  const server = { name: 'PostgreSQL', isPresent: () => findProgram('initdb') !== undefined, packages };
  if (server.isPresent()) return requireInstalled([server]);
  const asRoot = (script) => {
    const [program, ...args] = [...(isRoot ? [] : ['sudo', '-n']), 'sh', '-c', script];
    return existsSync('/etc/debian_version') && succeeds(program, args);
  };
  asRoot(`mkdir -p ${dirname(NO_CLUSTER_FILE)} && echo 'create_main_cluster = false' > ${NO_CLUSTER_FILE}`);
  process.once('exit', () => asRoot(`rm -f ${NO_CLUSTER_FILE}`));
  requireInstalled([server]);
}

const ofMariaDb = (name, debianPackage) => ({
  name,
  isPresent: () => findProgram(name) !== undefined,
  packages: { 'apt-get': debianPackage, dnf: 'mariadb-server', apk: 'mariadb', brew: 'mariadb' },
});

/** Debian's core packages have the programs and no service. */
const MARIADB = [ofMariaDb('mariadbd', 'mariadb-server-core'), ofMariaDb('my_print_defaults', 'mariadb-client-core')];

/** Neither server runs as root. */
function owner() {
  const idOf = (flag) => Number(spawnSync('id', [flag, 'nobody'], { encoding: 'utf8' }).stdout);
  return isRoot ? { uid: idOf('-u'), gid: idOf('-g') } : {};
}

/** A server's folder and process. It is ended, and its data removed, by `stop` or when this process exits. */
class Server {
  username = USERNAME;
  password = PASSWORD;
  owner = owner();
  folder = mkdtempSync(join(tmpdir(), 'millrace-database-'));

  constructor(port) {
    this.port = port;
    this.give(this.folder);
    process.once('exit', () => this.stop());
    // Without a handler, a signal would end this process with no 'exit' event, and leave the server running.
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));
  }

  get url() {
    return `jdbc:${this.scheme}://${HOST}:${this.port}/${DATABASE}`;
  }

  /** Ends it as a power cut would. */
  async crash() {
    this.process.ref();
    this.process.kill(this.crashSignal);
    await once(this.process, 'exit');
  }

  /** Resolves when it serves. */
  async start() {
    const logFile = join(this.folder, 'server.log');
    const log = openSync(logFile, 'a');
    const [program, ...args] = this.command;
    this.process = spawn(program, args, { stdio: ['ignore', log, log], cwd: this.folder, ...this.owner });
    this.process.unref();
    const deadline = Date.now() + START_TIMEOUT_MS;
    for (;;) {
      try {
        await this.query('SELECT 1');
        return this;
      } catch (cause) {
        if (this.process.exitCode !== null || Date.now() > deadline)
          throw new Error(`${this.name} did not start:\n${readFileSync(logFile, 'utf8').slice(-3000)}`, { cause });
      }
      await sleep(50);
    }
  }

  stop() {
    this.process?.kill(this.crashSignal);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  give(path) {
    if (isRoot) chownSync(path, this.owner.uid, this.owner.gid);
    return path;
  }

  file(name, text) {
    writeFileSync(join(this.folder, name), text, { mode: 0o600 });
    return this.give(join(this.folder, name));
  }

  run(program, args, options = {}) {
    runQuietly(program, args, { cwd: this.folder, ...this.owner, ...options });
  }
}

class Postgres extends Server {
  name = 'PostgreSQL';
  scheme = 'postgresql';
  /** SIGKILL would leave its children and its shared memory behind. */
  crashSignal = 'SIGQUIT';

  create({ tls }) {
    this.offersTls = tls !== undefined;
    const data = join(this.folder, 'data');
    const login = ['-U', USERNAME, '--auth=scram-sha-256', `--pwfile=${this.file('password', PASSWORD)}`];
    const initdb = findProgram('initdb');
    const postgres = join(dirname(initdb), 'postgres');
    this.run(initdb, ['-D', data, '--no-sync', '--encoding=UTF8', '--locale=C', ...login]);
    this.run(postgres, ['--single', '-D', data, 'postgres'], { input: `CREATE DATABASE ${DATABASE}\n` });
    const settings = {
      listen_addresses: HOST,
      port: this.port,
      unix_socket_directories: '',
      ...(tls && {
        ssl: 'on',
        ssl_ca_file: this.file('ca.pem', tls.ca),
        ssl_cert_file: this.file('cert.pem', tls.cert),
        ssl_key_file: this.file('key.pem', tls.key),
      }),
    };
    this.command = [postgres, '-D', data, ...Object.entries(settings).map(([key, value]) => `--${key}=${value}`)];
    return this.start();
  }

  /** Runs statements on a connection of their own, and gives the rows of the last as lists of texts and nulls. */
  async query(text) {
    const address = { host: HOST, port: this.port, database: DATABASE, user: USERNAME, password: PASSWORD };
    const client = new pg.Client({ ...address, options: '-c TimeZone=UTC', types: { getTypeParser: () => String } });
    await client.on('error', () => {}).connect();
    try {
      return [await client.query({ text, rowMode: 'array' })].flat().at(-1).rows;
    } finally {
      await client.end();
    }
  }
}

class MariaDb extends Server {
  name = 'MariaDB';
  scheme = 'mysql';
  crashSignal = 'SIGKILL';

  create({ tls, program }) {
    const setUp = [
      `CREATE DATABASE IF NOT EXISTS ${DATABASE} CHARACTER SET utf8mb4;`,
      `CREATE USER IF NOT EXISTS ${USERNAME}@'${HOST}' IDENTIFIED BY '${PASSWORD}';`,
      `GRANT ALL ON *.* TO ${USERNAME}@'${HOST}' WITH GRANT OPTION;`,
    ];
    if (program !== undefined) this.name = 'MySQL';
    // MySQL makes a certificate of its own.
    this.offersTls = tls !== undefined || program !== undefined;
    const common = ['--no-defaults', `--datadir=${join(this.folder, 'data')}`];
    if (program === undefined) this.run(findProgram('mariadb-install-db'), [...common, '--force', '--skip-test-db']);
    else this.run(program, [...common, '--initialize-insecure']);
    const settings = {
      'bind-address': HOST,
      port: this.port,
      socket: join(this.folder, 'socket'),
      'skip-name-resolve': 'on',
      'loose-mysqlx': 'off',
      'default-time-zone': '+00:00',
      'init-file': this.file('set-up.sql', `${setUp.join('\n')}\n`),
      ...(tls && {
        'ssl-ca': this.file('ca.pem', tls.ca),
        'ssl-cert': this.file('cert.pem', tls.cert),
        'ssl-key': this.file('key.pem', tls.key),
      }),
    };
    const flags = Object.entries(settings).map(([key, value]) => `--${key}=${value}`);
    this.command = [program ?? findProgram('mariadbd'), ...common, ...flags];
    return this.start();
  }

  async query(sql) {
    const address = { host: HOST, port: this.port, database: DATABASE, user: USERNAME, password: PASSWORD };
    const typeCast = (field) => field.string('utf8');
    const client = await mysql.createConnection({
      ...address,
      allowPublicKeyRetrieval: true,
      multipleStatements: true,
      rowsAsArray: true,
      typeCast,
    });
    try {
      // With a statement before them, there is a list of results however many they are.
      const [results] = await client.query(`DO 0; ${sql}`);
      return Array.isArray(results.at(-1)) ? results.at(-1) : [];
    } finally {
      await client.end().catch(() => {});
    }
  }
}

/** `tls` is the PEM texts `{ ca, cert, key }`. */
export async function startPostgres({ tls } = {}) {
  installPostgres();
  return new Postgres(await freePort()).create({ tls });
}

/** MILLRACE_MYSQLD names a server of MySQL to run in the place of MariaDB. */
export async function startMariaDb({ tls } = {}) {
  const program = process.env.MILLRACE_MYSQLD;
  if (program === undefined) requireInstalled(MARIADB);
  return new MariaDb(await freePort()).create({ tls, program });
}
