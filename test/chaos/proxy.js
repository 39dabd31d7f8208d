// Stands between the jobs and the brokers, and hands on whole requests and replies, or does not.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { correlationIdOf, parseRequest, readFrames } from './protocol.js';

const signal = () => {
  let resolve;
  return Object.assign(new Promise((settle) => (resolve = settle)), { resolve });
};

/** A request that has reached the proxy. */
class Request {
  /** Resolves when the broker has answered, whether or not the client gets to hear it. */
  answered = signal();
  dropsReply = false;
  #isForwarded = false;

  constructor(link, frame) {
    Object.assign(this, parseRequest(frame), { link, frame });
    // A job's group client adds its host to the id that it is given.
    this.clientId = this.clientId.replace(/\.\w+@.*/, '');
  }

  /** Only the first call sends it. */
  forward() {
    if (!this.#isForwarded) this.link.forward(this);
    this.#isForwarded = true;
    return this.answered;
  }
}

/** A client's connection, and the one to the broker that continues it. */
class Link {
  /** Resolves when the client's side has closed. */
  abandoned = signal();
  /** While set, the broker's side stays open without the client's, as if bytes were still on their way. */
  lingers = false;
  #proxy;
  #client;
  #broker;
  #awaited = new Map();
  #queues = new Map();

  constructor(proxy, client, node) {
    this.node = node;
    this.#proxy = proxy;
    this.#client = client;
    this.#broker = connect({ host: '127.0.0.1', port: node.ports.behind, noDelay: true });
    readFrames(client, (frame) => this.#onRequest(new Request(this, frame)));
    readFrames(this.#broker, (frame) => this.#onReply(frame));
    // Resets are the business of this proxy, and 'close' follows each.
    for (const socket of [client, this.#broker]) socket.on('error', () => {});
    client.on('close', () => {
      this.abandoned.resolve();
      if (!this.lingers) this.#inTurn(this.#broker, () => this.#broker.end());
    });
    this.#broker.on('close', () => {
      for (const request of this.#awaited.values()) request.answered.resolve();
      this.#inTurn(client, () => client.end());
      proxy.links.delete(this);
    });
  }

  forward(request) {
    if (this.#broker.destroyed) return request.answered.resolve();
    this.#awaited.set(request.correlationId, request);
    this.#inTurn(this.#broker, () => this.#broker.write(request.frame));
  }

  cutClient() {
    this.#client.destroy();
  }

  cut() {
    this.#client.destroy();
    this.#broker.destroy();
  }

  #onRequest(request) {
    this.clientId ??= request.clientId;
    this.#proxy.admit(request);
  }

  #onReply(frame) {
    const request = this.#awaited.get(correlationIdOf(frame));
    this.#awaited.delete(request.correlationId);
    if (!request.dropsReply) this.#inTurn(this.#client, () => this.#client.write(frame));
    request.answered.resolve();
  }

  /** TCP keeps its order, however long each frame is held. */
  #inTurn(socket, action) {
    const held = this.#proxy.delays.get(this.clientId)?.();
    this.#queues.set(socket, Promise.all([this.#queues.get(socket), held]).then(action));
  }
}

export class Proxy {
  links = new Set();
  /** By client id, a function whose promise each frame awaits, in either direction. */
  delays = new Map();
  #observers = new Set();
  #traps = new Set();
  #servers = [];

  static async open(nodes) {
    const proxy = new Proxy();
    for (const node of nodes) {
      const server = createServer({ noDelay: true }, (client) => proxy.links.add(new Link(proxy, client, node)));
      await once(server.listen(node.ports.front, '127.0.0.1'), 'listening');
      proxy.#servers.push(server);
    }
    return proxy;
  }

  admit(request) {
    for (const observe of this.#observers) observe(request);
    for (const trap of this.#traps) if (trap.matches(request)) return trap.take(request);
    request.forward();
  }

  /** Shows every request to `observer`, until the function that this gives is called. */
  observe(observer) {
    this.#observers.add(observer);
    return () => this.#observers.delete(observer);
  }

  /** Gives the requests that match to `take` instead of the broker, until the function that this gives is called. */
  divert(matches, take) {
    const trap = { matches, take };
    this.#traps.add(trap);
    return () => this.#traps.delete(trap);
  }

  /** Gives the next request that matches, and leaves it to the caller to forward. Gives undefined if none comes. */
  catchNext(matches, timeoutMs) {
    return new Promise((resolve) => {
      const finish = (request) => {
        clearTimeout(timer);
        remove();
        resolve(request);
      };
      const timer = setTimeout(finish, timeoutMs);
      const remove = this.divert(matches, finish);
    });
  }

  cutAll(clientId) {
    for (const link of this.links) if (link.clientId === clientId) link.cut();
  }

  close() {
    for (const server of this.#servers) server.close();
    for (const link of this.links) link.cut();
  }
}
