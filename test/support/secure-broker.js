// One real Apache Kafka with a listener for each way in, and a stand-in for an OIDC provider.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { startBroker } from '../../tools/kafka-broker.js';
import { certificates } from './certificates.js';

export const PASSWORD = 'hunter2';
export const AWKWARD_PASSWORD = "hun\"ter\\2; 'x'";

const MODULES = 'org.apache.kafka.common.security';
export const PLAIN_MODULE = `${MODULES}.plain.PlainLoginModule`;
export const SCRAM_MODULE = `${MODULES}.scram.ScramLoginModule`;
export const OAUTH_MODULE = `${MODULES}.oauthbearer.OAuthBearerLoginModule`;

const LOGINS = {
  PLAIN: `${PLAIN_MODULE} required user_alice="${PASSWORD}" user_bob=${JSON.stringify(AWKWARD_PASSWORD)};`,
  'SCRAM-SHA-256': `${SCRAM_MODULE} required;`,
  'SCRAM-SHA-512': `${SCRAM_MODULE} required;`,
  OAUTHBEARER: `${OAUTH_MODULE} required unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="kafka";`,
};

function saslListener(name, mechanisms) {
  const prefix = `listener.name.${name}`;
  const logins = mechanisms.map((mechanism) => [
    `${prefix}.${mechanism.toLowerCase()}.sasl.jaas.config`,
    LOGINS[mechanism],
  ]);
  return { [`${prefix}.sasl.enabled.mechanisms`]: mechanisms.join(','), ...Object.fromEntries(logins) };
}

export function startSecureBroker() {
  const { path } = certificates();
  return startBroker({
    isFrugal: true,
    listeners: { TLS: 'SSL', MUTUAL: 'SSL', SASL: 'SASL_PLAINTEXT', BOTH: 'SASL_SSL' },
    scramUsers: ['SCRAM-SHA-256', 'SCRAM-SHA-512'].map((mechanism) => ({
      mechanism,
      name: 'alice',
      password: PASSWORD,
    })),
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': path('broker.pem'),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': path('root.crt'),
      'listener.name.mutual.ssl.client.auth': 'required',
      ...saslListener('sasl', ['PLAIN', 'SCRAM-SHA-256', 'OAUTHBEARER']),
      ...saslListener('both', ['PLAIN', 'SCRAM-SHA-512', 'OAUTHBEARER']),
    },
  });
}

/** Gives the client `job` an unsigned token, with the scope that it asks for. */
export async function startTokenEndpoint() {
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
  const server = createServer(async (request, response) => {
    const form = new URLSearchParams(await text(request));
    const isKnown = request.headers.authorization === `Basic ${btoa(`job:${PASSWORD}`)}`;
    const now = Math.floor(Date.now() / 1000);
    const claims = { sub: 'job', scope: form.get('scope'), iat: now - 1, exp: now + 600 };
    const token = `${encode({ alg: 'none' })}.${encode(claims)}.`;
    response.writeHead(isKnown ? 200 : 401, { 'content-type': 'application/json' });
    response.end(JSON.stringify(isKnown ? { access_token: token } : { error: 'invalid_client' }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/token`, stop: () => server.close() };
}
