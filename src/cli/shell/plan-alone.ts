// A job of the shell leaves those in production alone, even if it is declared by the same script.
import type { SinkEndpoint, SourceEndpoint } from '../../connectors/endpoints.js';
import type { Notify } from '../../plan/bind-table.js';
import { withDurability } from '../../plan/durability.js';
import type { JobOutline, JobPlan } from '../../plan/job-plan.js';
import type { Session } from '../../plan/session.js';
import type { Statement } from '../../sql/statement-ast.js';

const UNNAMED = { name: undefined, mayBeNamedLater: false, interval: undefined, slots: undefined };

const withoutCommits = (endpoint: SourceEndpoint): SourceEndpoint =>
  endpoint.kind === 'kafka' ? { ...endpoint, commitsOffsets: false } : endpoint;

/** A transaction under the sink's id would fence the job that owns it. */
function withoutTransactions(endpoint: SinkEndpoint, notify: Notify): SinkEndpoint {
  if (endpoint.kind !== 'kafka' || endpoint.transactions === undefined || !endpoint.isExactlyOnce) return endpoint;
  const message = 'the shell keeps no checkpoints, so it writes this table at least once';
  notify({ message, at: endpoint.transactions.at, hint: "for exactly-once delivery, use 'millrace run'" });
  return { ...endpoint, isExactlyOnce: false };
}

/** A CREATE TABLE AS that is refused leaves the catalog as it was. */
function outlineOf(session: Session, queries: readonly Statement[]): JobOutline {
  const [first] = queries;
  if (first.kind !== 'createTableAs') return session.planAlone(queries);
  const { tables, databases } = session.catalog;
  const address = databases.addressOf(first.name);
  const before = tables.findIn(false, address);
  try {
    return session.planAlone(queries);
  } catch (error) {
    if (before === undefined) tables.remove(false, address);
    else tables.put(false, before);
    throw error;
  }
}

/** The job commits no offset, and has no name by which it could join a group or restore a checkpoint. */
export function planAlone(session: Session, queries: readonly Statement[], notify: Notify): JobPlan {
  const outline = outlineOf(session, queries);
  const sourceEndpoints = outline.sourceEndpoints.map(withoutCommits);
  const sinkEndpoints = outline.sinkEndpoints.map((endpoint) => withoutTransactions(endpoint, notify));
  return withDurability({ ...outline, sourceEndpoints, sinkEndpoints }, UNNAMED, notify);
}
