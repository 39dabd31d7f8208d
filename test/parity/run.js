// `make parity`: compares Millrace with real Flink, on scripts, on databases, on jobs that move over, and on random
// expressions. The argument picks by name. SEED and COUNT in the environment choose the expressions.
import { stop } from '../../tools/shell.js';
import { DATABASE_JOBS, compareDatabases } from './compare-databases.js';
import { SCRIPTS, compareScripts } from './compare-scripts.js';
import { compareExpressions } from './expressions/run.js';
import { moveJobs } from './move-jobs.js';

const { SEED = '1', COUNT = '5000' } = process.env;
if (!/^[1-9]\d*$/.test(COUNT)) stop(`COUNT must be a number of expressions, and is '${COUNT}'`);

const only = new RegExp(process.argv[2] ?? '');
const scripts = SCRIPTS.filter(({ name }) => only.test(name));
const databaseJobs = DATABASE_JOBS.filter(({ name }) => only.test(name));

const passes = [];
if (scripts.length > 0) passes.push(await compareScripts(scripts));
if (databaseJobs.length > 0) passes.push(await compareDatabases(databaseJobs));
if (only.test('moves')) passes.push(await moveJobs());
if (only.test('expressions')) passes.push(await compareExpressions({ seed: SEED, count: Number(COUNT) }));
if (passes.length === 0) stop(`Nothing has a name that matches ${only}`);
process.exit(passes.every(Boolean) ? 0 : 1);
