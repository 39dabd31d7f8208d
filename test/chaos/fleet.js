// The processes of one job, kept alive as a supervisor would.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const STOP_TIMEOUT_MS = 60_000;
const RESTART_DELAY_MS = 1000;

const alive = new Set();
process.once('exit', () => alive.forEach((child) => child.kill('SIGKILL')));

export class Fleet {
  /** By client id. One that is being stopped is no longer here. */
  members = new Map();
  #startCount = 0;
  #isClosed = false;

  /** `complain` is told of a process that ends unasked, or badly. */
  constructor({ name, program, script, folder, random, complain }) {
    Object.assign(this, { name, program, script, folder, random, complain });
    this.deathOrder = join(folder, `${name}.die`);
  }

  /** The processes differ in their workers, so most takeovers restore with another number of them. */
  start() {
    const clientId = `${this.name}.${++this.#startCount}`;
    const workers = this.random.between(1, 2);
    const child = spawn(
      process.execPath,
      [this.program, 'run', '--name', this.name, '--workers', workers, this.script],
      {
        stdio: ['ignore', 'ignore', 'pipe'],
        env: { ...process.env, CLIENT_ID: clientId, DEATH_ORDER: this.deathOrder },
      },
    );
    const member = { clientId, child, ended: once(child, 'close'), lastLine: '' };
    alive.add(child);
    this.members.set(clientId, member);
    this.#log(clientId, `(started with ${workers} workers)`);
    createInterface(child.stderr).on('line', (line) => this.#log(clientId, (member.lastLine = line)));
    child.on('close', (status, signal) => {
      alive.delete(child);
      this.#log(clientId, `(ended with ${status ?? signal})`);
      if (!this.members.delete(clientId)) return;
      this.complain(`${clientId} ended unasked, with ${status ?? signal}: ${member.lastLine}`);
      setTimeout(() => this.#isClosed || this.start(), RESTART_DELAY_MS);
    });
    return clientId;
  }

  owns(clientId) {
    return this.members.has(clientId);
  }

  signal(clientId, name) {
    this.members.get(clientId)?.child.kill(name);
  }

  async kill(clientId) {
    await this.#end(clientId, 'SIGKILL')?.ended;
  }

  async stop(clientId) {
    const member = this.#end(clientId, 'SIGTERM');
    if (member === undefined) return;
    const timer = setTimeout(() => member.child.kill('SIGKILL'), STOP_TIMEOUT_MS);
    const [status, signal] = await member.ended;
    clearTimeout(timer);
    if (status !== 0) this.complain(`${clientId} answered SIGTERM with ${status ?? signal}: ${member.lastLine}`);
  }

  async stopAll() {
    this.#isClosed = true;
    await Promise.all([...this.members.keys()].map((clientId) => this.stop(clientId)));
  }

  async killAll() {
    this.#isClosed = true;
    await Promise.all([...this.members.keys()].map((clientId) => this.kill(clientId)));
  }

  #end(clientId, signal) {
    const member = this.members.get(clientId);
    this.signal(clientId, signal);
    this.members.delete(clientId);
    return member;
  }

  #log(clientId, line) {
    appendFileSync(join(this.folder, `${this.name}.log`), `${new Date().toISOString()} ${clientId} ${line}\n`);
  }
}
