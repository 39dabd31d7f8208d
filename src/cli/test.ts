// `millrace test`: runs scripts on fixture files, and compares what they write with what is expected.
import { ScriptError } from '../sql/script-error.js';
import { hideFilledValues } from '../sql/secrets.js';
import { describeFileError } from '../types/file-error.js';
import { printable } from '../types/terminal-text.js';
import { parseFlags } from './arguments.js';
import { Status } from './commands.js';
import { readScript } from './read-script.js';
import { renderDiagnostic } from './render-diagnostic.js';
import { type Suite, findSuites } from './test/find-cases.js';
import { planForTest } from './test/plan-for-test.js';
import { parseInstant } from './test/record-lines.js';
import { type CaseResult, runCase } from './test/run-case.js';
import { UsageError } from './usage-error.js';

const DEFAULT_NOW = '2025-01-01T00:00:00Z';

type Result = CaseResult | Readonly<{ status: 'refused'; lines: readonly string[] }>;

const LABELS: Record<Result['status'], string> = { ok: 'ok', updated: 'updated', failed: 'FAILED', refused: 'REFUSED' };

function parseNow(text: string): number {
  const nowMs = parseInstant(text);
  if (nowMs > 0) return nowMs;
  throw new UsageError(`--now takes an instant such as ${DEFAULT_NOW}, not '${text}'`);
}

function suitesAt(path: string): Suite[] {
  try {
    return findSuites(path);
  } catch (error) {
    const { syscall, path: faulty = path } = error as NodeJS.ErrnoException;
    throw syscall === undefined ? error : new UsageError(`cannot read '${faulty}': ${describeFileError(error)}`);
  }
}

/** A script or a fixture that is refused does not keep the other cases from running. */
async function attempt(run: () => Promise<CaseResult>): Promise<Result> {
  try {
    return await run();
  } catch (error) {
    if (error instanceof ScriptError) {
      return { status: 'refused', lines: renderDiagnostic(error, 'error').trimEnd().split('\n') };
    }
    if (!(error instanceof UsageError)) throw error;
    return { status: 'refused', lines: [error.message, ...(error.hint === undefined ? [] : [`hint: ${error.hint}`])] };
  }
}

function report(folder: string, { status, lines }: Result): void {
  const all = [`${LABELS[status].padEnd(8)}${folder}`, ...lines.map((line) => `    ${hideFilledValues(line)}`)];
  process.stdout.write(all.map((line) => `${printable(line)}\n`).join(''));
}

export async function test(args: string[]): Promise<Status> {
  const { flags, positionals } = parseFlags(args, { init: 'values', update: 'switch', now: 'value' });
  const settings = { nowMs: parseNow(flags.now ?? DEFAULT_NOW), updates: flags.update ?? false };
  const shared = (flags.init ?? []).map(readScript);
  const paths = positionals.length === 0 ? ['.'] : positionals;
  const suites = paths.flatMap(suitesAt);
  if (suites.length === 0) {
    throw new UsageError(
      `there is no test in '${paths.join("', '")}'`,
      "those of 'job.sql' lie in a folder 'job.test'",
    );
  }
  // A script that sets no zone would otherwise give other rows on another machine.
  process.env.TZ = 'UTC';

  const counts = { ok: 0, updated: 0, failed: 0, refused: 0 };
  for (const { script, cases } of suites) {
    for (const folder of cases) {
      const result = await attempt(() => runCase(planForTest([...shared, readScript(script)]), folder, settings));
      report(folder, result);
      counts[result.status]++;
    }
  }
  const others = (['updated', 'refused'] as const).filter((status) => counts[status] > 0);
  const totals = [
    `${counts.ok} passed`,
    `${counts.failed} failed`,
    ...others.map((status) => `${counts[status]} ${status}`),
  ];
  process.stdout.write(`\n${totals.join(', ')}\n`);
  if (counts.refused > 0) return Status.REFUSED;
  return counts.failed > 0 ? Status.FAILED : Status.DONE;
}
