import { fileURLToPath } from 'node:url';
import { COMMANDS, type Command } from './commands.js';
import { COMMON_FLAGS } from './log-format.js';

const EXIT_STATUS =
  'Exit status: 0 when a job ends or a signal stops it, 1 when it fails, 2 when a script or the arguments are refused.';

const pathOf = (file: string): string => fileURLToPath(new URL(`../../${file}`, import.meta.url));

export const usageOf = ({ name, takes }: Command): string => `millrace ${name} ${takes}`.trimEnd();

function aligned(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([written]) => written.length));
  return rows.map(([written, doc]) => `  ${written.padEnd(width)}   ${doc}`).join('\n');
}

/** Each can be pasted into a shell, with its comment. */
function examplesText(examples: Command['examples']): string {
  const lines = Object.entries(examples).map(([line, doc]) => `  # ${doc}\n  ${line}`);
  return `Examples:\n${lines.join('\n\n')}`;
}

const paragraphs = (...parts: string[]): string => `${parts.join('\n\n')}\n`;

export function overallHelp(): string {
  return paragraphs(
    'Millrace runs Flink SQL jobs on Kafka.',
    `Usage:\n${aligned([
      ...COMMANDS.map((command) => [usageOf(command), command.doc] as const),
      ['millrace COMMAND --help', "show a command's options and examples"],
      ['millrace --version', 'show the version'],
    ])}`,
    examplesText({
      'millrace demo': 'see a job run, with nothing else installed',
      'millrace check jobs/': 'say which scripts of a folder run here',
      'millrace run job.sql': 'run one',
    }),
    EXIT_STATUS,
    `The manual starts at ${pathOf('README.md')}`,
  );
}

export function commandHelp(command: Command): string {
  const { doc, flags, examples, page } = command;
  return paragraphs(
    `Usage: ${usageOf(command)}`,
    `${doc[0].toUpperCase()}${doc.slice(1)}.`,
    `Options:\n${aligned(Object.entries({ ...flags, ...COMMON_FLAGS }))}`,
    examplesText(examples),
    `More is in ${pathOf(`docs/${page}`)}`,
  );
}
