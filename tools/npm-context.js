// What npm is doing when it runs one of this package's scripts.
import { sep } from 'node:path';
import { projectRoot } from './shell.js';

/**
 * To install from a git URL, npm first runs `npm install` in a clone, only to have the tools for `prepare`. It then runs
 * `prepare` again, packs the clone and installs that, so whatever the first pass builds is thrown away.
 */
export const isPreparingGitClone = () =>
  process.env._PACOTE_NO_PREPARE_ !== undefined && !projectRoot.split(sep).includes('node_modules');

/** Before version 12, npm passes `--global` on to that first pass, which leaves a link to a clone that it deletes. */
export const isLinkingGitCloneGlobally = () => isPreparingGitClone() && process.env.npm_config_global === 'true';
