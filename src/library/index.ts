// What `import 'millrace'` gives. It sets no signal handler, and never ends the process.
import { LibraryJob } from './library-job.js';
import type { JobOptions, RunningJob, Script } from './types.js';

export { JobError, ScriptError } from './errors.js';
export type { JobOptions, JobStatus, Logger, RunningJob, Script, ScriptFile, TableCounts } from './types.js';

/**
 * Plans a script and starts it as one job.
 *
 * @throws {ScriptError} if the script is refused.
 * @throws {TypeError} if an option is.
 */
export function startJob(script: Script, options: JobOptions = {}): RunningJob {
  return new LibraryJob(script, options);
}
