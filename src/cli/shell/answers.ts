// What SHOW and DESCRIBE say of the catalog, in the columns of Flink's client.
import { AGGREGATES } from '../../functions/aggregates/aggregates.js';
import { FUNCTIONS } from '../../functions/functions.js';
import type { Catalog, View } from '../../plan/catalog.js';
import { type Path, isSamePath } from '../../plan/databases.js';
import { nameOfCall } from '../../plan/relations/expressions.js';
import { SPECIAL_FORMS } from '../../plan/special-forms.js';
import { type Table, bodyOf, isColumn, typedColumns } from '../../plan/table.js';
import { isNeverNull } from '../../plan/type-text.js';
import { Typing } from '../../plan/typing.js';
import { functionsIn } from '../../plan/user-calls.js';
import { ScriptError } from '../../sql/script-error.js';
import type { Field } from '../../types/sql-type.js';
import { TimeZone } from '../../types/time-zone.js';
import { declaredType } from '../ddl-text.js';
import { answerText } from './box.js';
import type { Names } from './completion.js';
import { expressionText, extrasOf, tableDeclaration, viewDeclaration } from './declaration-text.js';
import type { Listing, NameFilter, Question } from './parse-input.js';

const COLUMN_HEADER = ['name', 'type', 'null', 'key', 'extras', 'watermark'];

const BUILT_IN = [...FUNCTIONS.map(({ name }) => name), ...SPECIAL_FORMS.keys(), ...AGGREGATES.keys()].filter((name) =>
  /^[A-Z]\w*$/.test(name),
);

function passes(name: string, filter: NameFilter | undefined): boolean {
  if (filter === undefined) return true;
  const source = filter.pattern
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    .replaceAll('_', '.')
    .replace(/%+/g, '.*');
  return new RegExp(`^${source}$`, filter.ignoresCase ? 'is' : 's').test(name) !== filter.isNegated;
}

const viewFields = ({ fields, columnNames }: View): Field[] =>
  fields.map(({ name, type }, index) => ({ name: columnNames?.[index].text ?? name, type }));

const fieldCells = ({ name, type }: Field, mark = ''): string[] => [
  name,
  declaredType({ ...type, notNull: false }) + mark,
  type.notNull ? 'FALSE' : 'TRUE',
];

export class Answers implements Names {
  private readonly typing: Typing;

  constructor(private readonly catalog: Catalog) {
    this.typing = new Typing({ timeZone: new TimeZone('UTC') }, () => catalog.path[1], functionsIn(catalog));
  }

  tables(): string[] {
    return this.catalog.namesIn(this.catalog.path);
  }

  columns(name: string): readonly Field[] {
    const { tables, path } = this.catalog;
    const found = tables.findIn(true, { path, name }) ?? tables.findIn(false, { path, name });
    if (found === undefined) return [];
    if (found.kind === 'view') return viewFields(found);
    // The type of a computed column may need a function that has been dropped, and only a ROW's is of use here.
    return found.columns.map((column) => ({
      name: column.name,
      type: 'type' in column ? column.type : { kind: 'NULL' },
    }));
  }

  functions(path = this.catalog.path): string[] {
    return [...BUILT_IN, ...this.userFunctions(path)];
  }

  answer(question: Question): string {
    const { catalog } = this;
    switch (question.kind) {
      case 'list': {
        const names = [...new Set(this.namesOf(question))].filter((name) => passes(name, question.filter));
        const noun = question.list.toLowerCase().replace(/^user |s$/g, '');
        return answerText(
          [`${noun} name`],
          names.sort().map((name) => [name]),
        );
      }
      case 'current':
        return answerText(
          [`current ${question.what.toLowerCase()} name`],
          [[catalog.path[question.what === 'CATALOG' ? 0 : 1]]],
        );
      case 'columns': {
        const found = catalog.resolve(question.name);
        const rows =
          found.kind === 'table'
            ? this.rowsOf(found)
            : viewFields(found).map((field) => [...fieldCells(field), '', '', '']);
        return answerText(
          COLUMN_HEADER,
          rows.filter(([name]) => passes(name, question.filter)),
        );
      }
      case 'declaration': {
        const found = catalog.resolve(question.name);
        const isTemporary = catalog.tables.findIn(true, found) === found;
        if (found.kind !== question.what.toLowerCase()) {
          const hint = `write SHOW CREATE ${found.kind.toUpperCase()}`;
          throw new ScriptError(`'${found.name}' is a ${found.kind}`, question.name.at, hint);
        }
        return found.kind === 'table' ? tableDeclaration(found, isTemporary) : viewDeclaration(found, isTemporary);
      }
    }
  }

  private userFunctions(path: Path): string[] {
    const visible = this.catalog.functions.all().filter((one) => one.isSystem || isSamePath(one.path, path));
    return visible.map(({ name }) => name);
  }

  private namesOf({ list, place }: Listing): string[] {
    const { catalog } = this;
    const { databases } = catalog;
    if (list === 'CATALOGS') return databases.catalogNames();
    if (list === 'DATABASES') {
      const name = place ? databases.catalogOf(place) : catalog.path[0];
      if (place) databases.check([name], place.parts, place.at);
      return databases.databaseNames(name);
    }
    const path = place ? databases.pathOf(place) : catalog.path;
    if (place) databases.check(path, place.parts, place.at);
    if (list === 'FUNCTIONS') return this.functions(path);
    return list === 'USER FUNCTIONS'
      ? this.userFunctions(path)
      : catalog.namesIn(path, list === 'VIEWS' ? 'view' : undefined);
  }

  private rowsOf(table: Table): string[][] {
    const { primaryKey, physicalFields, watermark } = table;
    const columns = bodyOf(table).elements.filter(isColumn);
    const keyNames = primaryKey?.columns.map((index) => physicalFields[index].name) ?? [];
    return typedColumns(columns, this.typing).map(({ name, expression }, index) => {
      const isEventTime = watermark?.column.text === name;
      const mark = isEventTime ? ' *ROWTIME*' : nameOfCall(expression) === 'PROCTIME' ? ' *PROCTIME*' : '';
      return [
        ...fieldCells({ name, type: { ...expression.type, notNull: isNeverNull(expression) } }, mark),
        keyNames.includes(name) ? `PRI(${keyNames.join(', ')})` : '',
        extrasOf(columns[index]),
        isEventTime ? expressionText(watermark.expression) : '',
      ];
    });
  }
}
