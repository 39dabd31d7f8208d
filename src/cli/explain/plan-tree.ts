import { Program } from '../../compile/program.js';
import type { SinkEndpoint } from '../../connectors/endpoints.js';
import type { Durability } from '../../plan/durability.js';
import { type Typed, collectColumns } from '../../plan/expression.js';
import type { Flow, JobPlan, Origin, SinkPlan } from '../../plan/job-plan.js';
import { partsOfCollection } from '../../plan/relations/simple.js';
import type { Exchange } from '../../plan/stage-plan.js';
import { TimeZone } from '../../types/time-zone.js';
import { ExpressionWriter, nameText, quotedText } from './expression-text.js';
import { type InputTexts, WINDOW_COLUMNS, columnNamesOfStage, stageDetails, windowsText } from './stage-text.js';
import { columnNamesOf, databaseText, keyDetails, rateLimitOf, tableText } from './table-text.js';
import { type Tree, renderTree } from './tree.js';

/** A column without a name is called after its expression, which could otherwise double with each stage. */
const MAX_NAME_LENGTH = 80;

/** A part of the tree, and what its columns are called. */
interface Described {
  readonly tree: Tree;
  readonly columns: readonly string[];
}

const asName = (text: string): string => (text.length > MAX_NAME_LENGTH ? `${text.slice(0, MAX_NAME_LENGTH)}…` : text);

const labelled = (label: string, items: readonly string[]): string[] =>
  items.length === 0 ? [] : [`${label}: ${items.join(', ')}`];

function sharedIn(node: Typed | undefined, found: Map<number, Typed>): void {
  if (node === undefined || (node.sharedAs !== undefined && found.has(node.sharedAs))) return;
  if (node.sharedAs !== undefined) found.set(node.sharedAs, node);
  for (const operand of node.operands) sharedIn(operand, found);
}

/** The expressions among these that are computed once for a row, however often they stand in the plan. */
function sharedDetails(expressions: readonly (Typed | undefined)[], writer: ExpressionWriter): string[] {
  const found = new Map<number, Typed>();
  for (const expression of expressions) sharedIn(expression, found);
  return [...found.values()].map((node) => `shared: ${writer.text(node)}`);
}

function deliveryDetails(endpoint: SinkEndpoint, { intervalMs }: Durability): string[] {
  if (endpoint.kind !== 'kafka') return [];
  return [`delivery: ${endpoint.isExactlyOnce ? `exactly once, committed every ${intervalMs} ms` : 'at least once'}`];
}

function sinkDetails(plan: SinkPlan): string[] {
  const required = plan.fields.filter(({ type }) => type.notNull).map(({ name }) => nameText(name));
  return [...keyDetails(plan), ...labelled('NOT NULL', required)];
}

class PlanDescriber {
  private readonly zone: TimeZone;
  private readonly program: Program;
  /** The columns of the stages that are drawn already. */
  private readonly drawn = new Map<number, readonly string[]>();

  constructor(private readonly job: JobPlan) {
    this.zone = new TimeZone(job.work.timeZone);
    this.program = new Program(job.work);
  }

  /** A sink for dead letters has no flow, and shows with its source. */
  sinks(): Tree[] {
    const { work, sinkEndpoints, durability } = this.job;
    return work.sinks.flatMap((plan, index) => {
      const children = work.outputs.filter(({ sink }) => sink === index).map(({ input }) => this.flow(input).tree);
      const title = `Sink ${tableText(plan, sinkEndpoints[index])}`;
      const details = [...sinkDetails(plan), ...deliveryDetails(sinkEndpoints[index], durability)];
      return children.length === 0 ? [] : { title, details, children };
    });
  }

  private flow(flow: Flow): Described {
    if (!('input' in flow)) return flow.kind === 'scan' ? this.source(flow) : this.stage(flow.stage);
    const { tree, columns } = this.flow(flow.input);
    const writer = new ExpressionWriter(columns, this.zone);
    const step = (title: string, expression?: Typed, added: readonly string[] = []) => ({
      tree: { title, details: sharedDetails([expression], writer), children: [tree] },
      columns: [...columns, ...added],
    });
    switch (flow.kind) {
      case 'filter':
        return step(`Filter ${writer.text(flow.condition)}`, flow.condition);
      case 'deleteUnless':
        return step(`Delete unless ${writer.text(flow.condition)}`, flow.condition);
      case 'project':
        return this.projection(flow, tree, writer);
      case 'unnest': {
        const { collection, keepsEmpty } = flow;
        const parts = partsOfCollection(collection.type).length === 1 ? ['$element'] : ['$key', '$value'];
        const title = `Unnest ${writer.text(collection)}${keepsEmpty ? ', keeping rows without any' : ''}`;
        return step(title, collection, [...parts, '$position']);
      }
      case 'windows':
        return step(
          `Windows by ${writer.text(flow.time.value)}: ${windowsText(flow.windows)}`,
          flow.time.value,
          WINDOW_COLUMNS,
        );
      case 'lookup':
        return this.lookup(flow, { tree, columns }, writer);
      case 'watermark':
        return step('Add the watermark as a column', undefined, ['$watermark']);
    }
  }

  private projection(flow: Flow & { kind: 'project' }, input: Tree, writer: ExpressionWriter): Described {
    const passed: string[] = [];
    const computed: string[] = [];
    const columns = flow.columns.map(({ name, expression }) => {
      if (expression === undefined) return nameText(name);
      const text = writer.text(expression);
      const called = name === '' ? asName(writer.operand(expression)) : nameText(name);
      if (expression.kind === 'column') passed.push(called === text ? text : `${text} AS ${called}`);
      else computed.push(name === '' ? text : `${called} = ${text}`);
      return called;
    });
    const expressions = flow.columns.map(({ expression }) => expression);
    const details = [...computed, ...sharedDetails(expressions, writer)];
    return { tree: { title: `Project ${passed.join(', ')}`.trimEnd(), details, children: [input] }, columns };
  }

  private lookup(flow: Flow & { kind: 'lookup' }, input: Described, writer: ExpressionWriter): Described {
    const { endpoint } = this.job.lookups[flow.lookup];
    const nameOf = (name: string) => `${nameText(flow.table)}.${nameText(name)}`;
    const columns = [...input.columns, ...flow.names.map(nameOf), '$found'];
    const keys = flow.keys.map(({ name, value }) => `${nameText(name)} = ${writer.operand(value)}`);
    const details = [
      ...labelled('key', keys),
      ...labelled('condition', flow.condition ? [new ExpressionWriter(columns, this.zone).text(flow.condition)] : []),
      ...labelled(
        'reads',
        endpoint.fields.map(({ name }) => nameText(name)),
      ),
      ...sharedDetails(
        flow.keys.map(({ value }) => value),
        writer,
      ),
    ];
    const how = `${endpoint.cache ? ', with a cache' : ''}${flow.keepsUnmatched ? ', keeping rows without a match' : ''}`;
    const title = `Look up ${nameText(flow.table)}: ${databaseText(endpoint)}${how}`;
    return { tree: { title, details, children: [input.tree] }, columns };
  }

  private source(origin: Origin & { kind: 'scan' }): Described {
    const { work, sourceEndpoints } = this.job;
    const [plan, endpoint] = [work.sources[origin.source], sourceEndpoints[origin.source]];
    const columns = columnNamesOf(plan);
    const writer = new ExpressionWriter(columns, this.zone);
    const read = this.program.outputs.usesOf(origin).columns;
    if (plan.watermark !== undefined) collectColumns(plan.watermark.value, read);
    const letters = endpoint.kind === 'kafka' && !plan.deadLetters?.areDiscarded ? endpoint.deadLetters : undefined;
    const details = [
      ...keyDetails(plan),
      ...labelled(
        'reads',
        columns.filter((_, index) => read.has(index)),
      ),
      ...labelled(
        'does not read',
        columns.filter((_, index) => !read.has(index)),
      ),
      ...labelled('watermark', plan.watermark ? [writer.text(plan.watermark.value)] : []),
      ...sharedDetails([plan.watermark?.value], writer),
      ...labelled('records a second, at most', rateLimitOf(endpoint)),
      ...labelled('dead letters', letters?.topics.map(quotedText) ?? []),
    ];
    return { tree: { title: `Source ${tableText(plan, endpoint)}`, details, children: [] }, columns };
  }

  private stage(index: number): Described {
    const { stages, exchanges } = this.job.work;
    const plan = stages[index];
    const title = `Stage ${index + 1}: ${plan.name}`;
    const known = this.drawn.get(index);
    if (known) return { tree: { title: `${title} (see above)`, details: [], children: [] }, columns: known };

    const feeds = exchanges.filter(({ stage }) => stage === index).map((exchange) => this.exchange(exchange));
    const inputs = plan.inputs.flatMap((_, input) => feeds.find((feed) => feed.input === input)?.texts ?? []);
    const columns = columnNamesOfStage(plan, inputs).map(asName);
    this.drawn.set(index, columns);
    const condition = plan.condition ? [new ExpressionWriter(columns, this.zone).text(plan.condition)] : [];
    const details = [...labelled('condition', condition), ...stageDetails(plan, inputs)];
    return { tree: { title, details, children: feeds.map(({ tree }) => tree) }, columns };
  }

  private exchange({ from, input, key, args, row, time }: Exchange): { input: number; texts: InputTexts; tree: Tree } {
    const { tree, columns } = this.flow(from);
    const writer = new ExpressionWriter(columns, this.zone);
    const texts = { key: key.map(writer.operand), args: args.map(writer.text), row: row.map(writer.operand) };
    const title = key.length === 0 ? 'Send to one worker' : `Send by key ${writer.list(key)}`;
    const details = [
      ...labelled('time', time ? [writer.text(time.value)] : []),
      ...labelled('carries', texts.row),
      ...sharedDetails([...key, ...args, ...row, time?.value], writer),
    ];
    return { input, texts, tree: { title, details, children: [tree] } };
  }
}

/** A tree for each sink, down through flows and keyed stages to the sources. */
export const explainPlan = (job: JobPlan): string => new PlanDescriber(job).sinks().map(renderTree).join('\n');
