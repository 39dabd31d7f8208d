// What to say of native code that does not load.
import { createRequire } from 'node:module';
import { JobError } from '../job-error.js';

export const { SETUP_COMMAND } = createRequire(import.meta.url)('#setup-command') as { SETUP_COMMAND: string };

function describeCause(message: string): string {
  if (/NODE_MODULE_VERSION|did not self-register/.test(message)) return 'was built for another version of Node.js';
  if (/^(Could not locate the bindings|Cannot find module '.*\.node')/.test(message)) {
    return 'is not built, as when npm skips install scripts';
  }
  return `does not load (${message.split('\n')[0]})`;
}

export const unbuiltError = ({ message }: Error): JobError =>
  new JobError(`the native code ${describeCause(message)}; to build it, run: ${SETUP_COMMAND}`);
