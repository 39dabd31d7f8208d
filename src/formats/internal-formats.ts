import { changeRows } from './change-rows.js';
import { CHUNJUN_FORMATS } from './chunjun/formats.js';
import { databaseRows } from './database/format.js';
import { discarded } from './discarded.js';
import type { Format } from './format.js';
import { generated } from './generated/format.js';
import { printed } from './printed/format.js';
import { textTable } from './text-table.js';

/** Formats that the planner or a connector chooses, and that no script can name. */
export const INTERNAL_FORMATS: readonly Format[] = [
  textTable,
  generated,
  printed,
  discarded,
  changeRows,
  databaseRows,
  ...CHUNJUN_FORMATS,
];
