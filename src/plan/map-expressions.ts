import type { Typed } from './expression.js';
import type { Flow, WorkerPlan } from './job-plan.js';
import type { Exchange } from './stage-plan.js';

/** Names the rows that an expression reads: those of an origin, or those that one step makes. A filter makes none. */
export type Space = string;

type Visit = (expression: Typed, space: Space) => Typed;

const spaceOfSource = (source: number): Space => `source ${source}`;

/** `chain` tells the flow from the others, each of which is compiled on its own. */
function mapFlow(flow: Flow, chain: string, visit: Visit): { flow: Flow; space: Space } {
  if (!('input' in flow))
    return { flow, space: flow.kind === 'scan' ? spaceOfSource(flow.source) : `stage ${flow.stage}` };
  const { flow: input, space } = mapFlow(flow.input, chain, visit);
  const ofNewRows = (mapped: Flow) => ({ flow: mapped, space: `${space} ${chain}` });
  switch (flow.kind) {
    case 'filter':
    case 'deleteUnless':
      return { flow: { ...flow, input, condition: visit(flow.condition, space) }, space };
    case 'project': {
      const columns = flow.columns.map(({ name, expression }) => ({
        name,
        expression: expression && visit(expression, space),
      }));
      return ofNewRows({ ...flow, input, columns });
    }
    case 'unnest':
      return ofNewRows({ ...flow, input, collection: visit(flow.collection, space) });
    case 'windows':
      return ofNewRows({ ...flow, input, time: { ...flow.time, value: visit(flow.time.value, space) } });
    case 'lookup':
      return ofNewRows({ ...flow, input, keys: flow.keys.map((key) => ({ ...key, value: visit(key.value, space) })) });
    case 'watermark':
      return ofNewRows({ ...flow, input });
  }
}

function mapExchange(exchange: Exchange, chain: string, visit: Visit): Exchange {
  const { flow: from, space } = mapFlow(exchange.from, chain, visit);
  const { time } = exchange;
  const [key, identity, args, row] = [exchange.key, exchange.identity, exchange.args, exchange.row].map((parts) =>
    parts.map((part) => visit(part, space)),
  );
  return { ...exchange, from, key, identity, args, row, time: time && { ...time, value: visit(time.value, space) } };
}

/** Rewrites each expression of the flows, exchanges and watermarks. */
export function mapExpressions(plan: WorkerPlan, visit: Visit): WorkerPlan {
  return {
    ...plan,
    outputs: plan.outputs.map((output, index) => ({
      ...output,
      input: mapFlow(output.input, `output ${index}`, visit).flow,
    })),
    exchanges: plan.exchanges.map((exchange, index) => mapExchange(exchange, `exchange ${index}`, visit)),
    sources: plan.sources.map(({ watermark, ...source }, index) => ({
      ...source,
      watermark: watermark && { ...watermark, value: visit(watermark.value, spaceOfSource(index)) },
    })),
  };
}
