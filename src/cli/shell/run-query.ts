// Runs a SELECT, and shows its rows in one of the result modes of Flink's client.
import type { Log } from '../../io/log.js';
import type { JobPlan } from '../../plan/job-plan.js';
import { hideFilledValues } from '../../sql/secrets.js';
import { boxText, countText } from './box.js';
import type { Front } from './front.js';
import { ResultTable } from './result-table.js';
import { ResultView } from './result-view.js';
import { ShellJob } from './shell-job.js';

export interface QuerySettings {
  readonly workers: number;
  readonly isChangelog: boolean;
  readonly maxRows: number;
  readonly maxColumnWidth: number;
}

/** Gives whether it was stopped. The plan's display is `table`, so the workers lay the lines out. */
export async function runAsTableau(plan: JobPlan, front: Front, workers: number): Promise<boolean> {
  let lineCount = 0;
  const [{ header, footer }] = plan.sinkEndpoints.filter((endpoint) => endpoint.kind === 'stdout');
  const print = (text: string) => {
    if (text === header || text === footer) return front.print(text);
    // Megabytes may be on their way, and nobody who has pressed Ctrl-C wants to watch them pass.
    if (job.isStopped && front.terminal !== undefined) return undefined;
    lineCount += text.split('\n').length - 1;
    return front.print(text);
  };
  const job: ShellJob = new ShellJob(plan, { workers, log: front.log, print });
  await job.wait(front);
  await front.print(`${job.isStopped ? 'Stopped after' : 'Received a total of'} ${countText(lineCount, 'row')}\n`);
  return job.isStopped;
}

/** The view stays until the user leaves, or the query ends with all of its rows in sight. */
async function watch(job: ShellJob, view: ResultView): Promise<void> {
  const close = view.open();
  let hasEnded = false;
  const ending = job.ended.then(() => {
    hasEnded = true;
    view.state = 'finished';
    return view.isWorthKeeping ? view.left : undefined;
  });
  try {
    await Promise.race([ending, view.left]);
  } finally {
    close();
  }
  if (!hasEnded) job.stop();
}

function remarkingIn(view: ResultView, log: Log): Log {
  return {
    ...log,
    warn(message) {
      view.remark = `warning: ${hideFilledValues(message)}`;
      log.warn(message);
    },
  };
}

function summaryOf(table: ResultTable, shown: number, isStopped: boolean): string {
  const dropped = table.dropped > 0 ? `, without the oldest ${table.dropped.toLocaleString('en-US')}` : '';
  const part = shown < table.count ? `; these are the last ${shown}` : '';
  return `${isStopped ? 'Stopped with ' : ''}${countText(table.count, 'row')} in set${dropped}${part}\n`;
}

/** Gives whether it was stopped. The plan's display is `text-changes`. Without a terminal, the rows come at the end. */
export async function runAsTable(plan: JobPlan, front: Front, settings: QuerySettings): Promise<boolean> {
  const { workers, isChangelog, maxRows, maxColumnWidth } = settings;
  const names = plan.work.sinks[0].fields.map(({ name }) => name);
  const table = new ResultTable(names, isChangelog, maxRows);
  const view = front.terminal && new ResultView(front.terminal, table, maxColumnWidth);
  const print = (text: string) => {
    for (const line of text.split('\n').slice(0, -1)) table.apply(line);
  };
  const job = new ShellJob(plan, { workers, log: view ? remarkingIn(view, front.log) : front.log, print });
  try {
    if (view !== undefined) await watch(job, view);
    await job.wait(front);
  } catch (error) {
    // The rows before a bad record help to find it.
    if (table.count > 0) await printRows();
    throw error;
  }
  await front.print(summaryOf(table, await printRows(), job.isStopped));
  return job.isStopped;

  /** On a terminal, one page stays in the scrollback. */
  async function printRows(): Promise<number> {
    const size = Math.min(view?.pageSize ?? Infinity, table.count);
    await front.print(boxText(table.header, table.page(table.count - size, size), maxColumnWidth));
    return size;
  }
}
