// librdkafka leaves a feature out in silence if a library's headers are missing when it is compiled.
import { JobError } from '../job-error.js';
import { Kafka } from './addon.js';
import { SETUP_COMMAND } from './unbuilt.js';

type Properties = Readonly<Record<string, string>>;

interface Feature {
  /** As `builtin.features` spells it. */
  readonly id: string;
  readonly name: string;
  /** On Debian, and on Fedora. */
  readonly packages: readonly [string, string];
  readonly isNeededBy: (global: Properties) => boolean;
}

const OPENSSL = ['libssl-dev', 'openssl-devel'] as const;

const sets = (property: string, pattern: RegExp) => (global: Properties) => pattern.test(global[property] ?? '');

/** snappy and lz4 are part of librdkafka itself. */
const CODECS: readonly Feature[] = [
  { id: 'gzip', name: 'gzip', packages: ['zlib1g-dev', 'zlib-devel'], isNeededBy: sets('compression.type', /gzip/) },
  {
    id: 'zstd',
    name: 'zstd',
    packages: ['libzstd-dev', 'libzstd-devel'],
    isNeededBy: sets('compression.type', /zstd/),
  },
];

const FEATURES: readonly Feature[] = [
  ...CODECS,
  { id: 'ssl', name: 'TLS', packages: OPENSSL, isNeededBy: sets('security.protocol', /SSL/) },
  { id: 'sasl_scram', name: 'SCRAM', packages: OPENSSL, isNeededBy: sets('sasl.mechanism', /SCRAM/) },
  { id: 'sasl_oauthbearer', name: 'OAUTHBEARER', packages: OPENSSL, isNeededBy: sets('sasl.mechanism', /OAUTHBEARER/) },
  {
    id: 'sasl_gssapi',
    name: 'Kerberos',
    packages: ['libsasl2-dev', 'cyrus-sasl-devel'],
    isNeededBy: sets('sasl.mechanism', /GSSAPI/),
  },
  {
    id: 'oidc',
    name: 'OIDC',
    packages: ['libcurl4-openssl-dev', 'libcurl-devel'],
    isNeededBy: sets('sasl.oauthbearer.method', /oidc/),
  },
];

function describeLack(missing: readonly Feature[]): string {
  const names = missing.map(({ name }) => name).join(' and ');
  const [debian, fedora] = [0, 1].map((system) => [...new Set(missing.map(({ packages }) => packages[system]))]);
  const remedy = `install ${debian.join(' ')} (Debian) or ${fedora.join(' ')} (Fedora), and run: ${SETUP_COMMAND}`;
  return `librdkafka was built without ${names}; ${remedy}`;
}

export function requireFeatures(global: Properties, table: string, built: readonly string[] = Kafka.features): void {
  const missing = FEATURES.filter(({ id, isNeededBy }) => isNeededBy(global) && !built.includes(id));
  if (missing.length > 0) throw new JobError(`cannot open table '${table}': ${describeLack(missing)}`);
}

/** Adds the likely cause to the reason for a poll's `_NOT_IMPLEMENTED`: records in a codec that was left out. */
export function explainNotImplemented(reason: string, built: readonly string[] = Kafka.features): string {
  const missing = CODECS.filter(({ id }) => !built.includes(id));
  return missing.length === 0 ? reason : `${reason}: ${describeLack(missing)}`;
}
