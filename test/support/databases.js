import { startMariaDb, startPostgres } from '../../tools/databases.js';
import { certificates } from './certificates.js';
import { runToEnd, scratchFile } from './millrace.js';

let tableCount = 0;

const sqlText = (value) => `'${String(value).replaceAll("'", "''")}'`;

/** The WITH clause of a table of a server. `parameters` go into the URL. */
export function jdbcTable(server, table, { parameters, ...options } = {}) {
  const url = parameters === undefined ? server.url : `${server.url}?${parameters}`;
  const { username, password } = server;
  const all = Object.entries({ connector: 'jdbc', url, 'table-name': table, username, password, ...options });
  const given = all.filter(([, value]) => value !== undefined);
  return `WITH (${given.map(([key, value]) => `'${key}' = ${sqlText(value)}`).join(', ')})`;
}

/** Makes a table with a name of its own, and gives that. `rows` is what follows VALUES. */
export async function createTable(server, columns, rows) {
  const table = `t${tableCount++}`;
  await server.query(`CREATE TABLE ${table} (${columns})${rows ? `; INSERT INTO ${table} VALUES ${rows}` : ''}`);
  return table;
}

/** The WITH clause of a file with these messages, which are objects or their JSON. */
export function fileTable(messages, format = 'json') {
  const lines = messages.map((message) => `${typeof message === 'string' ? message : JSON.stringify(message)}\n`);
  const path = scratchFile(lines.join(''), 'jsonl');
  return `WITH ('connector' = 'filesystem', 'path' = ${sqlText(path)}, 'format' = '${format}')`;
}

/** The rows of a script that ends in a SELECT, each as the list of its values. */
export async function selected(script, flags = ['--workers', '2']) {
  const { stdout } = await runToEnd(script, flags);
  return stdout.split('\n').flatMap((line) => (line === '' ? [] : [Object.values(JSON.parse(line))]));
}

function shared(start) {
  let starting;
  return () => {
    const { text } = certificates();
    return (starting ??= start({ tls: { ca: text('root.crt'), cert: text('broker.crt'), key: text('broker.key') } }));
  };
}

/** `server()` gives the one that all tests of a run share, which offers TLS. `start()` gives one without. */
export const POSTGRES = { name: 'PostgreSQL', start: startPostgres, server: shared(startPostgres) };
export const MYSQL = { name: 'MySQL', start: startMariaDb, server: shared(startMariaDb) };
export const DATABASES = [POSTGRES, MYSQL];
