// What two engines' outputs must agree in: a count, and a sum of hashes that no order changes.

const MODULUS = 2 ** 52;

/** Two lanes of 32 bits, of which 52 are kept. A digest of node:crypto would take longer than the job itself. */
function hashOf(bytes, seed = 0) {
  if (bytes === null || bytes === undefined) return seed;
  let low = ((seed % 2 ** 32) ^ 0x811c9dc5) + bytes.length;
  let high = Math.floor(seed / 2 ** 32) + 1;
  for (let index = 0; index < bytes.length; index++) {
    low = Math.imul(low ^ bytes[index], 0x9e3779b1);
    low ^= low >>> 15;
    high = (Math.imul(high, 0x85ebca6b) + low) | 0;
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/** Of every record, each as often as it comes. */
export class RecordsFingerprint {
  count = 0;
  sum = 0;

  add({ key, value }) {
    this.count++;
    this.sum = (this.sum + hashOf(value, hashOf(key))) % MODULUS;
  }

  toString() {
    return `${this.count} records with the digest ${this.sum.toString(16)}`;
  }
}

/** Of the table that upserts leave: each key's last value, unless that is a tombstone. */
export class TableFingerprint {
  rows = new Map();

  add({ key, value }) {
    const keyHash = hashOf(key);
    if (value === null) this.rows.delete(keyHash);
    else this.rows.set(keyHash, hashOf(value, keyHash));
  }

  toString() {
    let sum = 0;
    for (const hash of this.rows.values()) sum = (sum + hash) % MODULUS;
    return `${this.rows.size} final rows with the digest ${sum.toString(16)}`;
  }
}

/** What is wrong with an engine's output, if anything. Each is `{ engine, fingerprint }`, and `expected` may be absent. */
export function faultOf(written, expected) {
  if (parseInt(written.fingerprint) === 0) return `${written.engine} wrote nothing`;
  if (expected === undefined || written.fingerprint === expected.fingerprint) return undefined;
  return `${written.engine} wrote ${written.fingerprint}, but ${expected.engine} ${expected.fingerprint}`;
}
