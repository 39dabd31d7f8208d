import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Kafka } from '#dist/io/kafka/addon.js';
import { connect } from '#dist/io/kafka/connect.js';
import { freePort } from '../../tools/kafka-broker.js';

const STALL_MS = 300;

/** Its thread stands still right after the client is begun, as on a machine under load. */
const stalling = (Client) =>
  class extends Client {
    connect(...parameters) {
      super.connect(...parameters);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, STALL_MS);
    }
  };

test('a failure that is logged only once, in the first moment, is still named', async () => {
  const closed = `127.0.0.1:${await freePort()}`;
  const global = {
    'bootstrap.servers': closed,
    'security.protocol': 'SASL_PLAINTEXT',
    'sasl.mechanism': 'OAUTHBEARER',
    'sasl.oauthbearer.method': 'oidc',
    'sasl.oauthbearer.client.id': 'job',
    'sasl.oauthbearer.client.secret': 'unused',
    'sasl.oauthbearer.token.endpoint.url': `http://${closed}/token`,
  };
  const request = { properties: { global, topic: {} }, table: 't', log: { warn() {} } };
  const attempts = [Kafka.Producer, Kafka.KafkaConsumer].map((Client) =>
    connect({
      ...request,
      Client: stalling(Client),
      fixed: { global: Client === Kafka.Producer ? {} : { 'group.id': 'g' } },
    }),
  );
  for (const { reason } of await Promise.allSettled(attempts)) {
    assert.match(reason.message, /the token endpoint gave no token/, reason.message);
  }
});

test.run();
