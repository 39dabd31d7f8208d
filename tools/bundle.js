// Node takes a quarter of a second to load the program module by module, so the command and its workers run a bundle.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const COMMON = { bundle: true, format: 'esm', platform: 'node', target: 'node20', logLevel: 'warning' };

const REGISTRY_CLIENT = '@confluentinc/schemaregistry/dist/schemaregistry-client.js';

/** The licence of each package that has code in a bundle. */
function licencesOf({ inputs }) {
  const folders = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  return [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
    return [`# ${name} ${version} (${license})`, ...texts].join('\n\n');
  });
}

/** That package would bring the SDKs of three clouds into every installation, and its REST client needs none of them. */
async function bundleRegistryClient() {
  const { metafile } = await build({
    ...COMMON,
    stdin: { contents: `export { SchemaRegistryClient } from '${REGISTRY_CLIENT}';`, resolveDir: '.' },
    outfile: 'dist/bundle/registry-client.js',
    // Its parts are CommonJS, and load Node's own modules with `require`.
    banner: { js: "import { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);" },
    metafile: true,
  });
  writeFileSync('dist/bundle/registry-client.licences.txt', `${licencesOf(metafile).join('\n\n')}\n`);
}

const useBundledRegistryClient = {
  name: 'registry client',
  setup({ onResolve }) {
    onResolve({ filter: /^@confluentinc\// }, ({ path }) =>
      path === REGISTRY_CLIENT
        ? { path: './registry-client.js', external: true }
        : { errors: [{ text: `an installation has only ${REGISTRY_CLIENT} of that package` }] },
    );
  },
};

await Promise.all([
  bundleRegistryClient(),
  build({
    ...COMMON,
    entryPoints: {
      main: 'dist/cli/main.js',
      worker: 'dist/worker/main.js',
      databases: 'dist/io/jdbc/thread/main.js',
      index: 'dist/library/index.js',
    },
    // As deep as the modules that find files by their own place.
    outdir: 'dist/bundle',
    splitting: true,
    packages: 'external',
    plugins: [useBundledRegistryClient],
  }),
]);
