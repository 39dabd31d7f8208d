// The programs that an installation and the files of deploy/ are tried with.
import { delimiter, dirname, join } from 'node:path';
import { nodeGypEnvironment } from '../../native/node-headers.js';
import { cachedFolder, runQuietly, stop, succeeds } from '../../tools/shell.js';

export const OLDEST_NODE = 20;
export const NEWEST_LTS = 26;
/** The first that skips install scripts, and refuses git, unless it is told otherwise. */
export const STRICT_NPM = 12;

/** Debian's ccache is used from here. With it, only the first installation compiles librdkafka in full. */
const CCACHE = '/usr/lib/ccache';

/** The folder of the programs of some packages of conda-forge. */
export function fromCondaForge(name, packages, otherwise) {
  const folder = cachedFolder(name, [packages, process.arch], (draft) => {
    if (!succeeds('micromamba', ['--version'])) stop(`Install micromamba, or ${otherwise}.`);
    runQuietly('micromamba', ['create', '-y', '-p', join(draft, 'env'), '-c', 'conda-forge', ...packages]);
  });
  return join(folder, 'env', 'bin');
}

/** The one that a variable such as NODE_26 names, else this one, else conda-forge's. */
function nodeBinary(major) {
  const given = process.env[`NODE_${major}`];
  if (given) return given;
  if (parseInt(process.versions.node) === major) return process.execPath;
  return join(fromCondaForge('node', [`nodejs=${major}`], `set NODE_${major} to a binary of Node.js ${major}`), 'node');
}

function npmFolder(major) {
  const folder = cachedFolder('npm', [major], (draft) =>
    runQuietly('npm', ['install', '--prefix', draft, `npm@${major}`]),
  );
  return join(folder, 'node_modules', '.bin');
}

/** The environment of a user who has that Node, with its own npm unless another is asked for. */
export function environmentWith({ node, npm }, folder) {
  const binary = nodeBinary(node);
  const paths = [CCACHE, ...(npm ? [npmFolder(npm)] : []), dirname(binary), process.env.PATH];
  return {
    ...nodeGypEnvironment(binary),
    PATH: paths.join(delimiter),
    CCACHE_BASEDIR: folder,
    CCACHE_NOHASHDIR: '1',
    npm_config_prefix: join(folder, 'global'),
  };
}
