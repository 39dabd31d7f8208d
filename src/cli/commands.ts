import type { Log } from '../io/log.js';

export const Status = { DONE: 0, FAILED: 1, REFUSED: 2 } as const;
export type Status = (typeof Status)[keyof typeof Status];

export interface Command {
  readonly name: string;
  readonly takes: string;
  readonly doc: string;
  /** Each flag as it is written, and what it does. */
  readonly flags: Readonly<Record<string, string>>;
  /** Each whole command line, and what it is for. */
  readonly examples: Readonly<Record<string, string>>;
  /** The page of docs/ that says more. */
  readonly page: string;
  /** A command loads only its own code. Unless it gives a status or throws, it is done. */
  load(): Promise<(args: string[], log: Log) => Status | Promise<Status | void>>;
}

const INIT = { '-i, --init FILE': 'shared declarations, read before each script; may be repeated' };

const CLUSTER = {
  '--bootstrap-server HOST:PORT': 'where the cluster is',
  '--property NAME=VALUE': "a property of Kafka's Java client, such as security.protocol=SSL; may be repeated",
  '--command-config FILE': 'a file of such properties',
};

export const COMMANDS: readonly Command[] = [
  {
    name: 'run',
    takes: '[options] FILE...',
    doc: 'run the files as one script',
    flags: {
      '--workers N': 'worker threads (default: one less than the cores, from 1 to 8)',
      '--metrics HOST:PORT': 'serve Prometheus metrics at /metrics',
      '--progress SECONDS': 'how often the log has the progress; 0 also turns the status line off (default: 30)',
      '--memory SIZE': 'what the process may use, such as 4g (default: what its container allows)',
      '--name NAME': "the job's name, under which it keeps checkpoints in Kafka and resumes from them",
      '--drop-state': 'delete the stored state that this script cannot use, and keep the rest',
      '--shadow': 'print what the sinks would write; write nothing, commit nothing and join no job',
      '--start-from WHERE': 'on a first start, read from group-offsets, earliest-offset, latest-offset or a time',
      '--cut-over TIME': 'on a first start, write only the windows that end after this time',
      ...INIT,
    },
    examples: {
      'millrace run job.sql': 'run a job until it ends, or until Ctrl-C',
      'millrace run -i tables.sql job.sql': 'declare the tables in a file that jobs share',
      'millrace run --name orders --metrics :9464 job.sql': 'name the job, and serve its metrics on loopback',
      'millrace run --shadow job.sql': 'try a production script, and leave no trace',
      'millrace run --name orders --start-from group-offsets job.sql': 'go on where Flink stopped',
    },
    page: 'operations.md',
    load: async () => (await import('./run.js')).run,
  },
  {
    name: 'check',
    takes: '[options] PATH...',
    doc: 'report every error in each script, or in those of a folder; connects to nothing',
    flags: { ...INIT, '--json': 'print the report as JSON' },
    examples: {
      'millrace check job.sql': 'find the errors of one script',
      'millrace check --json jobs/': 'say which scripts of a folder run here, for a program to read',
    },
    page: 'check.md',
    load: async () => (await import('./check.js')).check,
  },
  {
    name: 'explain',
    takes: '[options] FILE...',
    doc: "show the script's plan; connects to nothing",
    flags: { ...INIT, '--code': 'also show the code that is generated for it' },
    examples: {
      'millrace explain job.sql': 'see what a job reads, computes and keeps',
      'millrace explain --code job.sql': 'read the loops that the workers will run',
    },
    page: 'explain.md',
    load: async () => (await import('./explain.js')).explain,
  },
  {
    name: 'test',
    takes: '[options] [PATH...]',
    doc: 'run scripts on fixture files, and compare their rows; connects to nothing',
    flags: {
      '--update': 'write the expected files where they are missing or differ',
      '--now INSTANT': 'where the clock stands (default: 2025-01-01T00:00:00Z)',
      ...INIT,
    },
    examples: {
      'millrace test': 'run every test under this folder',
      'millrace test job.sql': 'run the cases in job.test/',
      'millrace test --update job.test/late-orders': 'accept what the job writes in one case',
    },
    page: 'test.md',
    load: async () => (await import('./test.js')).test,
  },
  {
    name: 'shell',
    takes: '[options]',
    doc: 'enter statements, and watch queries run; commits no offsets',
    flags: {
      '-i, --init FILE': 'statements to carry out first; may be repeated',
      '-f, --file FILE': 'carry out this file instead of prompting',
      '--history FILE': 'where statements are remembered (default: ~/.millrace_history)',
      '--workers N': 'worker threads of each query (default: 1)',
    },
    examples: {
      'millrace shell -i tables.sql': 'explore the tables that a file declares',
      'millrace shell -i tables.sql -f report.sql': 'run queries one after another, and print their rows',
    },
    page: 'shell.md',
    load: async () => (await import('./shell.js')).shell,
  },
  {
    name: 'infer',
    takes: '[options] TOPIC',
    doc: 'sample a topic, and print a CREATE TABLE that reads it; commits no offsets',
    flags: {
      ...CLUSTER,
      '--schema-registry URL': 'where the schemas of framed Avro, Protobuf or JSON are',
      '--registry-option NAME=VALUE': 'an option of the registry, such as basic-auth.user-info; may be repeated',
      '--records N': 'about how many records to sample (default: 1000)',
      '--table NAME': "the table's name (default: the topic's)",
    },
    examples: {
      'millrace infer orders --bootstrap-server localhost:9092': 'see what a topic holds',
      'millrace infer orders --command-config client.properties --schema-registry https://registry:8081':
        'log in as the file says, and look schemas up',
    },
    page: 'infer.md',
    load: async () => (await import('./infer.js')).infer,
  },
  {
    name: 'status',
    takes: '[options] NAME [FILE...]',
    doc: "show a named job's offsets, lag, members and last checkpoint",
    flags: { '--json': 'print it as JSON', ...CLUSTER, ...INIT },
    examples: {
      'millrace status orders job.sql': "find the cluster in the job's script",
      'millrace status orders --json --bootstrap-server localhost:9092': 'name the cluster, and print for a program',
    },
    page: 'job-commands.md',
    load: async () => (await import('./jobs/status.js')).status,
  },
  {
    name: 'skip',
    takes: '[options] NAME RECORD [FILE...]',
    doc: 'have a named job step over one record, given as TOPIC:PARTITION:OFFSET',
    flags: { '--cancel': 'take that back', ...CLUSTER, ...INIT },
    examples: { 'millrace skip orders payments:3:1207 job.sql': 'leave out the record that fails the job' },
    page: 'job-commands.md',
    load: async () => (await import('./jobs/skip.js')).skip,
  },
  {
    name: 'reset',
    takes: '[options] NAME [FILE...]',
    doc: "forget a stopped job's offsets and state",
    flags: { '--yes': 'do not ask first', ...CLUSTER, ...INIT },
    examples: { 'millrace reset orders job.sql': 'have the next run start where the script says' },
    page: 'job-commands.md',
    load: async () => (await import('./jobs/reset.js')).reset,
  },
  {
    name: 'demo',
    takes: '',
    doc: 'run an example job on a built-in mock cluster',
    flags: {},
    examples: { 'millrace demo': 'see that the installation works, and how fast' },
    page: 'operations.md',
    load: async () => (await import('./demo.js')).demo,
  },
];
