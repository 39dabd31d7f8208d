import type { StdoutEndpoint } from '../connectors/endpoints.js';
import { JobError } from './job-error.js';
import { copyOfLines } from './lines.js';
import { shadowLines } from './shadow-lines.js';
import { OutputClosed, type Sink } from './sink.js';

/** Each write reports its own error. */
function ignoreError(): void {}

export function openStdoutSink(endpoint: StdoutEndpoint): Sink {
  const { header, footer, usesStandardError, shadows } = endpoint;
  const stream: NodeJS.WritableStream = endpoint.stream ?? (usesStandardError ? process.stderr : process.stdout);
  const name = usesStandardError ? 'standard error' : 'standard output';

  function write(data: string | Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      stream.write(data, (error?: NodeJS.ErrnoException | null) => {
        if (!error) resolve();
        else if (error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED') reject(new OutputClosed());
        else reject(new JobError(`cannot write to the ${name}: ${error.message}`));
      });
    });
  }

  // Any number of tables may share the stream, and Node warns of a leak at the eleventh listener.
  stream.off('error', ignoreError).on('error', ignoreError);
  stream.write(header);
  return {
    write: (batch) => write(shadows === undefined ? copyOfLines(batch) : shadowLines(shadows, batch)),
    close: () => write(footer).catch(() => {}),
  };
}
