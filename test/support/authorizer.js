// One real Apache Kafka that checks ACLs. Its plain listener is the administrator's, and users log in on another.
import { once } from 'node:events';
import { connect } from 'node:net';
import { startBroker } from '../../tools/kafka-broker.js';
import { Cluster } from './kafka.js';
import { PASSWORD, PLAIN_MODULE } from './secure-broker.js';

/** The numbers of Kafka's protocol. */
const CREATE_ACLS = { key: 30, version: 1 };
const RESOURCES = { topic: 2, group: 3, 'transactional id': 5 };
const PATTERNS = { literal: 3, prefixed: 4 };
const OPERATIONS = { Read: 3, Write: 4, Create: 5, Delete: 6, Describe: 8, DescribeConfigs: 10 };
const ALLOW = 3;

function integer(value, byteCount) {
  const bytes = Buffer.alloc(byteCount);
  bytes.writeIntBE(value, 0, byteCount);
  return bytes;
}

const text = (value) => [integer(Buffer.byteLength(value), 2), Buffer.from(value)];

const creationOf = ({ user, operation, kind, name, pattern = 'literal' }) => [
  [integer(RESOURCES[kind], 1), text(name), integer(PATTERNS[pattern], 1)],
  [text(`User:${user}`), text('*'), integer(OPERATIONS[operation], 1), integer(ALLOW, 1)],
];

/** node-rdkafka has no call for this, and Kafka's own tool takes seconds to start. */
async function createAcls(bootstrap, acls) {
  const header = [integer(CREATE_ACLS.key, 2), integer(CREATE_ACLS.version, 2), integer(0, 4), text('test')];
  const request = Buffer.concat([header, integer(acls.length, 4), acls.map(creationOf)].flat(Infinity));
  const [host, port] = bootstrap.split(':');
  const socket = connect(Number(port), host);
  socket.write(Buffer.concat([integer(request.length, 4), request]));
  let reply = Buffer.alloc(0);
  while (reply.length < 4 || reply.length < 4 + reply.readInt32BE())
    reply = Buffer.concat([reply, ...(await once(socket, 'data'))]);
  socket.destroy();

  // After the size, the request's number, the throttle time and the count, each result is a code and a message.
  for (let at = 16; at < reply.length; at += 4 + Math.max(0, reply.readInt16BE(at + 2))) {
    if (reply.readInt16BE(at) !== 0) throw new Error(`Kafka refuses an ACL, with code ${reply.readInt16BE(at)}`);
  }
}

const USER_COUNT = 30;

export async function startAuthorizer() {
  const users = Array.from({ length: USER_COUNT }, (_, index) => `user${index}`);
  const logins = users.map((user) => `user_${user}="${PASSWORD}"`).join(' ');
  const broker = await startBroker({
    isFrugal: true,
    listeners: { USERS: 'SASL_PLAINTEXT' },
    properties: {
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS',
      'listener.name.users.sasl.enabled.mechanisms': 'PLAIN',
      'listener.name.users.plain.sasl.jaas.config': `${PLAIN_MODULE} required ${logins};`,
    },
  });
  return {
    stop: broker.stop,
    cluster: new Cluster(broker.bootstrap),

    /** Gives the options of a table for a new user. The broker knows its ACLs once it knows a topic made after them. */
    async userWith(acls) {
      const user = users.pop();
      await createAcls(
        broker.bootstrap,
        acls.map((acl) => ({ ...acl, user })),
      );
      return {
        'properties.bootstrap.servers': broker.addresses.USERS,
        'properties.security.protocol': 'SASL_PLAINTEXT',
        'properties.sasl.mechanism': 'PLAIN',
        'properties.sasl.jaas.config': `${PLAIN_MODULE} required username="${user}" password="${PASSWORD}";`,
      };
    },
  };
}
