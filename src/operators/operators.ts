import { groupAggregate } from './aggregate.js';
import { gather, limit, sortByTime } from './in-order.js';
import { intervalJoin } from './joins/interval.js';
import { RegularJoin } from './joins/regular.js';
import { TemporalJoin } from './joins/temporal.js';
import { deduplicate, normalize } from './latest-row.js';
import { materialize } from './materialize.js';
import type { KeyedOperator, OperatorContext } from './operator.js';
import { over } from './over.js';
import { sortedOver } from './sorted-over.js';
import { topN } from './top-n.js';
import { windowJoin, windowRank } from './windows/per-window.js';
import { sessionAggregate, sessionRows } from './windows/sessions.js';
import { SlicedAggregate } from './windows/sliced-aggregate.js';

export function createOperator(context: OperatorContext): KeyedOperator {
  const plan = context.plan.operator;
  switch (plan.kind) {
    case 'gather':
      return gather(context);
    case 'normalize':
      return normalize(plan.emitsBefore, context);
    case 'materialize':
      return materialize(context);
    case 'limit':
      return limit(plan.offset, plan.limit, context);
    case 'sortByTime':
      return sortByTime(plan.order, context);
    case 'deduplicate':
      return deduplicate(plan, context);
    case 'topN':
      return topN(plan, context);
    case 'aggregate':
      return groupAggregate(plan, context);
    case 'over':
      return over(plan, context);
    case 'sortedOver':
      return sortedOver(plan, context);
    case 'windowAggregate':
      return plan.windows.kind === 'session'
        ? sessionAggregate(plan, plan.windows, context)
        : new SlicedAggregate(plan, plan.windows, context);
    case 'sessionRows':
      return sessionRows(plan, context);
    case 'windowRank':
      return windowRank(plan, context);
    case 'join':
      return new RegularJoin(plan.type, context, plan.ttlsMs);
    case 'windowJoin':
      return windowJoin(plan.type, plan.isZoned, context);
    case 'intervalJoin':
      return intervalJoin(plan, context);
    case 'temporalJoin':
      return new TemporalJoin(plan, context);
  }
}
