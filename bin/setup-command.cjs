const { dirname } = require('node:path');

const root = dirname(__dirname);
const quoted = /^[\w@%+=:,./-]+$/.test(root) ? root : `'${root.replaceAll("'", "'\\''")}'`;

/** It builds this installation wherever it lies. `npm rebuild` does nothing where scripts are off or not approved. */
exports.SETUP_COMMAND = `npm run --prefix ${quoted} setup`;
