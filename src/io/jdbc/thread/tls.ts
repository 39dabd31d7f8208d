import { readFile } from 'node:fs/promises';
import type { DatabaseTls } from '../../../connectors/jdbc/endpoints.js';
import type { StoreSource } from '../../../connectors/kafka/security/tls.js';
import { describeFileError } from '../../../types/file-error.js';
import { JobError } from '../../job-error.js';
import { type PemMaterial, pemMaterial } from '../../key-stores/pem-material.js';
import type { Log } from '../../log.js';

/** PostgreSQL's driver takes a key as PKCS #8 in DER, and a certificate in either form. */
async function asPem(path: string, label: string, table: string): Promise<string> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new JobError(`cannot read the file '${path}' of table '${table}': ${describeFileError(error)}`);
  });
  if (bytes.includes('-----BEGIN ')) return bytes.toString('latin1');
  return `-----BEGIN ${label}-----\n${bytes.toString('base64')}\n-----END ${label}-----\n`;
}

export async function tlsMaterialOf(tls: DatabaseTls, context: { table: string; log: Log }): Promise<PemMaterial> {
  const { mode, trust, identity: given } = tls;
  if (mode === 'disable') return {};
  if (given === undefined || !('keyPath' in given))
    return pemMaterial({ trust, identity: given, keyPassword: undefined }, context);

  const key = await asPem(given.keyPath, given.password ? 'ENCRYPTED PRIVATE KEY' : 'PRIVATE KEY', context.table);
  const identity: StoreSource = { pem: key + (await asPem(given.chainPath, 'CERTIFICATE', context.table)) };
  return pemMaterial({ trust, identity, keyPassword: given.password }, context);
}
