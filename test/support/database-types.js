// A column of each type that both databases have, with values at its edges.
const COLUMNS = [
  // name, Flink, PostgreSQL, MySQL
  ['id', 'BIGINT', 'bigint PRIMARY KEY', 'bigint PRIMARY KEY'],
  ['ok', 'BOOLEAN', 'boolean', 'tinyint(1)'],
  ['tiny', 'TINYINT', 'smallint', 'tinyint'],
  ['small', 'SMALLINT', 'smallint', 'smallint'],
  ['whole', 'INT', 'integer', 'int'],
  ['ratio', 'FLOAT', 'real', 'float'],
  ['weight', 'DOUBLE', 'double precision', 'double'],
  ['price', 'DECIMAL(38, 10)', 'numeric(38, 10)', 'decimal(38, 10)'],
  ['name', 'STRING', 'text', 'varchar(200)'],
  ['photo', 'BYTES', 'bytea', 'blob'],
  ['born', 'DATE', 'date', 'date'],
  ['wakes', 'TIME', 'time', 'time'],
  ['seen', 'TIMESTAMP(6)', 'timestamp(6)', 'datetime(6)'],
];

export const FLINK_COLUMNS = COLUMNS.map(([name, type]) => `${name} ${type}`).join(', ');

export const columnsIn = ({ scheme }) =>
  COLUMNS.map(([name, , ...types]) => `${name} ${types[scheme === 'mysql' ? 1 : 0]}`).join(', ');

export const AWKWARD_TEXT = `'); DROP TABLE t0; -- "\\' \\\\ \` ? $1 {NULL}, \n\t名字😀`;

/** In the order of their ids, and as the format `json` writes them. */
export const EDGE_ROWS = [
  '{"id":-9223372036854775808,"ok":false,"tiny":-128,"small":-32768,"whole":-2147483648,"ratio":-1.5E30,"weight":-1.7976931348623157E308,"price":-9999999999999999999999999999.9999999999,"name":"","photo":"","born":"1600-02-29","wakes":"00:00:00","seen":"1969-12-31 23:59:59.999999"}',
  '{"id":0,"ok":null,"tiny":null,"small":null,"whole":null,"ratio":null,"weight":null,"price":null,"name":null,"photo":null,"born":null,"wakes":null,"seen":null}',
  '{"id":9007199254740992,"ok":true,"tiny":0,"small":0,"whole":0,"ratio":0.5,"weight":1.0E-300,"price":1E-10,"name":"NULL","photo":"XHg0MQ==","born":"1970-01-01","wakes":"12:00:01","seen":"2024-03-31 02:30:00"}',
  `{"id":9007199254740993,"ok":true,"tiny":127,"small":32767,"whole":2147483647,"ratio":0.1,"weight":0.30000000000000004,"price":1234567890123456789012345678.0123456789,"name":${JSON.stringify(AWKWARD_TEXT).replace('😀', '\\uD83D\\uDE00')},"photo":"AP8nXBA=","born":"9999-12-31","wakes":"23:59:59","seen":"2024-02-29 10:15:30.123456"}`,
];
