import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The environment for node-gyp. Where Node's headers lie beside its binary, they are used and none is downloaded. */
export function nodeGypEnvironment(binary = process.execPath) {
  const prefix = dirname(dirname(binary));
  const has = (header) => existsSync(join(prefix, 'include', header));
  if (!has('node/node_api.h')) return process.env;
  const env = { npm_config_nodedir: prefix, ...process.env };
  if (has('node/uv.h')) return env;
  // A Node that shares its libuv, as conda's does, keeps that header one folder up. This is for node-rdkafka:
  // binding.gyp tells the addon, since CFLAGS would reach librdkafka's search for its libraries too.
  return { ...env, CXXFLAGS: `${env.CXXFLAGS ?? ''} -idirafter ${join(prefix, 'include')}`.trim() };
}
