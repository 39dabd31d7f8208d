import { createInterface } from 'node:readline';
import { JobError } from '../../io/job-error.js';
import { findRemains, forgetJob, requireStopped } from '../../io/kafka/job/forget-job.js';
import { StoredJob } from '../../io/kafka/job/stored-job.js';
import type { Log } from '../../io/log.js';
import { printable } from '../../types/terminal-text.js';
import { parseFlags } from '../arguments.js';
import { UsageError } from '../usage-error.js';
import { JOB_FLAGS, findJob } from './find-job.js';

/** Ctrl-C and Ctrl-D say no. */
function confirms(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise((resolve) => {
    terminal.once('close', () => resolve(false));
    terminal.question(`${printable(question)} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}

export async function reset(args: string[], log: Log): Promise<void> {
  const { flags, positionals } = parseFlags(args, { ...JOB_FLAGS, yes: 'switch' });
  const [name, ...paths] = positionals;
  if (!name) throw new UsageError("reset needs a job's name", 'millrace reset orders job.sql');
  const { access } = findJob(name, paths, flags, log);
  if (!flags.yes && !process.stdin.isTTY) {
    throw new UsageError('reset asks before it forgets a job, and there is no terminal to ask on', 'add --yes');
  }

  await StoredJob.with(name, access, async (job) => {
    const remains = await findRemains(job);
    await requireStopped(job);
    const what = remains.state === undefined ? 'offsets' : 'offsets and the state';
    if (!flags.yes && !(await confirms(`Forget the ${what} of job '${name}' for good?`))) {
      throw new JobError(`job '${name}' is left as it was`);
    }
    for (const { topic, fate } of await forgetJob(job, remains)) log.info(`topic '${topic}' is ${fate}`);
    log.info(`job '${name}' is forgotten, and its next run starts where its script says`);
  });
}
