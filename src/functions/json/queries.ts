// The functions that look into JSON text by a path. Their arguments are the text, the path and then their clauses.
import type { Span } from '../../batch/heap.js';
import { type Code, js } from '../../codegen/code.js';
import { DataError, quoted } from '../../types/data-error.js';
import { fitsBits } from '../../types/exact.js';
import * as Type from '../../types/sql-type.js';
import type { SqlType } from '../../types/sql-type.js';
import type { Nullable } from '../../types/values.js';
import { compiledArgument, refusingUntranslated } from '../compiled-argument.js';
import type { CallSite, Implementation, ScalarFunction, Signature } from '../function.js';
import { appended, writtenSince } from '../text/spans.js';
import { canCastImplicitly } from '../type-rules.js';
import { type Found, document } from './document.js';
import { Kind } from './indexer.js';
import { Failure, JsonPath, isFailure } from './path.js';

const compilePath = (text: string): JsonPath => new JsonPath(text);

const RETURNED_TYPES = new Map(
  [Type.STRING, Type.BOOLEAN, Type.INT, Type.DOUBLE, Type.arrayOf(Type.STRING)].map((type) => [
    `RETURNING ${Type.describeType(type)}`,
    type,
  ]),
);

const clausesOf = (args: readonly SqlType[]): string[] => args.flatMap((type) => Type.keywordOf(type) ?? []);

function signatureOf(args: readonly SqlType[], gives: SqlType): Signature | undefined {
  const fits = args.slice(0, 2).every((type) => canCastImplicitly(type, Type.STRING));
  return fits ? { takes: [Type.STRING, Type.STRING, ...args.slice(2)], gives } : undefined;
}

function errorOf(failure: Failure, path: JsonPath): DataError {
  const shown = `the JSON path ${quoted(path.text)}`;
  if (failure === Failure.NOT_JSON) return new DataError(`the text for ${shown} is not JSON`);
  if (failure === Failure.WRONG_SHAPE) return new DataError(`${shown} meets a value of the wrong shape`);
  return (failure === Failure.INVALID_PATH && path.invalid) || new DataError(`${shown} finds no value`);
}

/** What a clause such as `NULL ON ERROR` gives. `given` is its DEFAULT. */
type Fallback = (failure: Failure, path: JsonPath, given?: Nullable) => Nullable;

function fallbackOf(clause: string, gives: SqlType): Fallback {
  const behaviour = clause.slice(0, clause.indexOf(' ON '));
  if (behaviour === 'DEFAULT') return (_failure, _path, given) => given as Nullable;
  if (behaviour === 'ERROR') {
    return (failure, path) => {
      throw errorOf(failure, path);
    };
  }
  const values: Record<string, Nullable | undefined> = {
    TRUE: true,
    FALSE: false,
    'EMPTY ARRAY': gives.kind === 'ARRAY' ? [] : '[]',
    'EMPTY OBJECT': '{}',
  };
  const value = values[behaviour] ?? null;
  return () => value;
}

interface Query {
  /** Gives the part of what the path found that is the result, or a `Failure`. */
  readonly select: (found: Found, path: JsonPath) => Found;
  /** Makes the result, unless that is text: text is written straight into the heap. */
  readonly convert: ((found: Found) => Nullable) | undefined;
  readonly onEmpty: Fallback;
  readonly onError: Fallback;
}

/** `defaultsOf` gets the arguments after the path, and gives the values for ON EMPTY and ON ERROR. */
function querying(site: CallSite, query: Query, defaultsOf: (rest: Code[]) => Code = () => js``): Implementation {
  const { heap } = site;
  const { select, convert, onEmpty, onError } = query;

  function run(start: number, end: number, path: JsonPath, ifEmpty?: Nullable, ifError?: Nullable): Nullable | Span {
    const found = path.find(heap, start, end);
    const result = isFailure(found) ? found : select(found, path);
    if (isFailure(result)) {
      const value = result === Failure.EMPTY ? onEmpty(result, path, ifEmpty) : onError(result, path, ifError);
      return typeof value === 'string' ? appended(heap, value) : value;
    }
    if (convert !== undefined) return convert(result);
    const resultStart = heap.length;
    document.writeText(heap, result);
    return writtenSince(heap, resultStart);
  }

  return {
    readsSpans: true,
    result: convert === undefined ? 'span' : 'nullable',
    code(start, end, ...rest) {
      const path = compiledArgument(site, 1, rest.slice(0, 2), compilePath);
      return js`${run}(${start}, ${end}, ${path}, ${defaultsOf(rest.slice(2))})`;
    },
  };
}

const wrongShape = (path: JsonPath): Failure => (path.isLax ? Failure.EMPTY : Failure.WRONG_SHAPE);

const jsonExists: ScalarFunction = {
  name: 'JSON_EXISTS',
  usage: 'JSON_EXISTS(text, path [{TRUE | FALSE | UNKNOWN | ERROR} ON ERROR])',
  doc: 'Whether the path finds a value other than null. An error is FALSE by default.',
  resolve: (args) => signatureOf(args, Type.BOOLEAN),
  checkLiterals: refusingUntranslated(1, compilePath),
  implement(site) {
    const onError = fallbackOf(clausesOf(site.takes)[0], site.gives);
    return querying(site, { select: (found) => found, convert: () => true, onEmpty: () => false, onError });
  },
};

/** Flink converts nothing here, and a value of another type fails the job whatever ON ERROR says. */
function scalarConverter(type: SqlType): (found: Found) => Nullable {
  return (found) => {
    const kind = document.kindOf(found);
    if (type.kind === 'BOOLEAN' && (kind === Kind.TRUE || kind === Kind.FALSE)) return kind === Kind.TRUE;
    const text = document.textOf(found);
    if (type.kind === 'DOUBLE' && (kind === Kind.FRACTION || kind === Kind.WITH_EXPONENT)) return Number(text);
    if (type.kind === 'INT' && kind === Kind.INTEGER && fitsBits(Number(text), 32)) return Number(text);
    throw new DataError(`JSON_VALUE found ${quoted(text)}, which is no ${type.kind} in JSON; CAST its text instead`);
  };
}

/** The text, the path, RETURNING, ON EMPTY and ON ERROR. */
const FIRST_DEFAULT = 5;

const jsonValue: ScalarFunction = {
  name: 'JSON_VALUE',
  usage: 'JSON_VALUE(text, path [RETURNING type] [{NULL | ERROR | DEFAULT value} ON {EMPTY | ERROR}]…)',
  doc: 'The scalar that the path finds, as a STRING, or as the BOOLEAN, INT or DOUBLE that it is. Otherwise NULL by default.',
  resolve(args) {
    const gives = RETURNED_TYPES.get(clausesOf(args)[0]) as SqlType;
    const defaults = args.slice(FIRST_DEFAULT);
    const fits = Type.isText(gives) || defaults.every((type) => canCastImplicitly(type, gives));
    // Java spells a BOOLEAN otherwise than CAST does.
    const takes = defaults.map((type) => (type.kind === 'BOOLEAN' ? type : gives));
    return fits ? signatureOf([...args.slice(0, FIRST_DEFAULT), ...takes], gives) : undefined;
  },
  checkLiterals: refusingUntranslated(1, compilePath),
  implement(site) {
    const { takes, gives, heap } = site;
    const [, onEmpty, onError] = clausesOf(takes);
    const query: Query = {
      select: (found, path) => (document.isScalar(found) ? found : wrongShape(path)),
      convert: Type.isText(gives) ? undefined : scalarConverter(gives),
      onEmpty: fallbackOf(onEmpty, gives),
      onError: fallbackOf(onError, gives),
    };
    return querying(site, query, (rest) => {
      const parts = rest.slice(2 * (FIRST_DEFAULT - 2));
      const values = takes.slice(FIRST_DEFAULT).map((type) => {
        if (Type.isText(type)) return js`${heap}.textAt(${parts.shift()}, ${parts.shift()})`;
        return Type.isText(gives) ? js`String(${parts.shift()})` : parts.shift();
      });
      return js`${values.at(0) ?? null}, ${values.at(-1) ?? null}`;
    });
  },
};

function elementsAsText(found: Found): Nullable {
  const elements = typeof found === 'number' ? document.valuesOf(found) : (found as Found[]);
  return elements.map((element) => (document.kindOf(element) === Kind.NULL ? null : document.textOf(element)));
}

const jsonQuery: ScalarFunction = {
  name: 'JSON_QUERY',
  usage:
    'JSON_QUERY(text, path [RETURNING ARRAY<STRING>] [{WITHOUT | WITH [CONDITIONAL]} ARRAY WRAPPER] ' +
    '[{NULL | ERROR | EMPTY ARRAY | EMPTY OBJECT} ON {EMPTY | ERROR}]…)',
  doc: 'The array or object that the path finds, as JSON with its keys in order. Otherwise NULL by default.',
  resolve(args) {
    const clauses = clausesOf(args);
    const gives = RETURNED_TYPES.get(clauses[0]) as SqlType;
    const fits = Type.isText(gives) || !clauses.some((clause) => clause.startsWith('EMPTY OBJECT'));
    return fits ? signatureOf(args, gives) : undefined;
  },
  checkLiterals: refusingUntranslated(1, compilePath),
  implement(site) {
    const { takes, gives } = site;
    const [, onEmpty, onError, wrapper] = clausesOf(takes);
    const givesArray = gives.kind === 'ARRAY';
    return querying(site, {
      select(found, path) {
        const kind = document.kindOf(found);
        if (wrapper === 'WITH WRAPPER' || (wrapper !== 'WITHOUT WRAPPER' && kind !== Kind.ARRAY)) return [found];
        if (kind < Kind.ARRAY) return wrongShape(path);
        return givesArray && kind === Kind.OBJECT ? Failure.WRONG_SHAPE : found;
      },
      convert: givesArray ? elementsAsText : undefined,
      onEmpty: fallbackOf(onEmpty, gives),
      onError: fallbackOf(onError, gives),
    });
  },
};

export const JSON_QUERIES: readonly ScalarFunction[] = [jsonExists, jsonValue, jsonQuery];
