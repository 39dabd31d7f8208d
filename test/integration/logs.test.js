import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { COMMANDS } from '#dist/cli/commands.js';
import { StandardError } from '#dist/cli/standard-error.js';
import { rememberFilledValue } from '#dist/sql/secrets.js';
import { linesOf } from '../support/local-tables.js';
import { millrace, scratchFile, start } from '../support/millrace.js';

const JSON_LOG = ['--log-format', 'json'];

function eventsOf({ stderr }) {
  return linesOf(stderr).map((line) => {
    const { time, ...event } = JSON.parse(line);
    assert.is(new Date(time).toISOString(), time);
    return event;
  });
}

test('in JSON, a job logs its name and its counts as fields, and its results stay as they are', async () => {
  const run = await start('SELECT 1 AS one', [...JSON_LOG, '--name', 'ones']).ended;
  const message = 'records read: 1, written: 1';
  assert.equal(eventsOf(run).at(-1), { level: 'info', job: 'ones', message, recordsRead: 1, recordsWritten: 1 });
  assert.is(run.stdout, '{"one":1}\n');
});

test('in JSON, a refusal and a notice are one line each, with their place', async () => {
  const file = scratchFile("SET 'taskmanager.numberOfTaskSlots' = '2';\nCREATE TABLE t (name STRINTG);");
  const run = await millrace(['--log-format=json', 'run', file]).ended;
  const [notice, error, ...rest] = eventsOf(run);
  assert.equal([run.status, notice.level, notice.line, rest], [2, 'notice', 1, []]);
  const place = { file, line: 2, column: 22 };
  assert.equal(error, { level: 'error', message: "unknown type 'STRINTG'", ...place, hint: "did you mean 'STRING'?" });
});

test('the environment sets the format, and the flag wins over it', async () => {
  const env = { MILLRACE_LOG_FORMAT: 'json' };
  const event = { level: 'error', message: 'run needs a script', hint: 'millrace run job.sql' };
  assert.equal(eventsOf(await millrace(['run'], env).ended), [event]);
  const { stderr } = await millrace(['run', '--log-format', 'text'], env).ended;
  assert.is(stderr, 'error: run needs a script\nhint: millrace run job.sql\n');
});

test('an unknown format is refused', async () => {
  const { status, stderr } = await millrace(['run', '--log-format', 'xml']).ended;
  assert.equal([status, stderr], [2, "error: --log-format takes text or json, not 'xml'\n"]);
});

test('in JSON, an error that nothing catches is one line too, with its stack', async () => {
  const module = scratchFile("setTimeout(() => { throw new Error('stray'); }); export const f = (x) => x;", 'mjs');
  const script = `
    CREATE FUNCTION f(x INT) RETURNS INT AS '${module}#f' LANGUAGE JAVASCRIPT;
    CREATE TABLE t (id INT) WITH ('connector' = 'datagen'); SELECT f(id) FROM t`;
  const run = await start(script, JSON_LOG).ended;
  const { level, message, stack } = eventsOf(run).at(-1);
  assert.equal([run.status, level, message], [1, 'error', 'Error: stray']);
  assert.match(stack, module);
});

function recorded(format, columns) {
  const writes = [];
  return {
    writes,
    screen: Object.assign(new StandardError({ columns, write: (text) => writes.push(text) }), { format }),
  };
}

test('a line of JSON holds no control character and no filled value, and reads back as the message', () => {
  const { writes, screen } = recorded('json');
  rememberFilledValue('s3cr3t-of-logs', '${PASSWORD}');
  screen.log.warn('a\n\x1b[2J\x9b\u202e s3cr3t-of-logs');
  assert.match(writes[0], /^[ -~]+\n$/);
  assert.is(JSON.parse(writes[0]).message, 'a\n\x1b[2J\x9b\u202e ${PASSWORD}');
});

test('a message goes above the status line, which never wraps', () => {
  const { writes, screen } = recorded('text', 8);
  screen.showStatus('0123456789');
  screen.log.info('hello');
  screen.showStatus('');
  screen.log.info('bye');
  assert.equal(writes, ['\r\x1b[K012345…', '\r\x1b[Kinfo: hello\n012345…', '\r\x1b[K', 'info: bye\n']);
});

test('every command has its own help, with examples of itself', async () => {
  const { stdout: overall } = await millrace(['--help']).ended;
  for (const { name, flags } of COMMANDS) {
    const { status, stdout } = await millrace([name, '--help']).ended;
    assert.is(status, 0);
    assert.match(overall, `millrace ${name}`);
    assert.match(stdout, new RegExp(`^Usage: millrace ${name}\\b[^]*\nExamples:\n  # .+\n  .*millrace ${name}\\b`));
    for (const flag of [...Object.keys(flags), '--log-format']) assert.match(stdout, flag);
  }
});

test.run();
