const STATEMENTS = {
  'SELECT …': 'run a query, and show its rows while they change',
  'INSERT INTO …': 'run a job; one without an end runs beside the prompt',
  'EXECUTE STATEMENT SET BEGIN … END': 'run several INSERTs as one job',
  'CREATE, ALTER, DROP, USE': 'declare tables, views, functions and databases',
  'EXPLAIN …': 'show the plan of a query or an INSERT',
  'DESCRIBE name': 'show the columns of a table or a view',
  'SHOW TABLES': "also VIEWS, FUNCTIONS, DATABASES, CATALOGS; LIKE 'a%'",
  'SHOW CREATE TABLE name': 'show a declaration without its secrets; also VIEW',
  "SHOW JOBS, STOP JOB 'id'": "list this shell's INSERTs, and stop one",
  "SET, SET 'key' = 'value', RESET": 'list, change and forget settings',
  'HELP, CLEAR, QUIT': 'show this, clear the screen, leave',
};

const KEYS = {
  Enter: "run the text if it ends with ';', or else add a line",
  'Alt-Enter': 'add a line',
  Tab: 'complete a keyword, a name or an option',
  'Up, Down, Ctrl-R': 'move between lines, walk and search the history',
  'Ctrl-C': 'stop a query, or drop the text',
  'Ctrl-D': 'leave',
};

const WIDTH = Math.max(...Object.keys(STATEMENTS).map(({ length }) => length));

const listed = (docs: Record<string, string>): string[] =>
  Object.entries(docs).map(([written, doc]) => `  ${written.padEnd(WIDTH)}  ${doc}`);

export const HELP_TEXT = [
  'Statements:',
  ...listed(STATEMENTS),
  'Keys:',
  ...listed(KEYS),
  "SET 'sql-client.execution.result-mode' to 'table', 'changelog' or 'tableau'.",
  '',
].join('\n');
