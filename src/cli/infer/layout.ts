import { pathOf } from '../../formats/avro/columns.js';
import type { Field } from '../../types/sql-type.js';
import { printable } from '../../types/terminal-text.js';

/** A way in which the keys or the values of a topic may be read. */
export interface Layout {
  readonly format: string;
  readonly fields: readonly Field[];
  /** The format's, without their prefix. */
  readonly options: Readonly<Record<string, string>>;
  /** For change events that name it. */
  readonly primaryKey?: readonly string[] | undefined;
  /** What the user should know. They are printed as comments. */
  readonly notes: readonly string[];
}

/** A few odd messages do not decide the format of a topic. */
const MOST = 0.9;

export const areMost = (count: number, total: number): boolean => count > 0 && count >= MOST * total;

/** SQL has no escapes in names, so a control character in one would reach the terminal as it is. */
export const isNameable = (name: string): boolean => name !== '' && printable(name) === name && !/\p{Cs}/u.test(name);

/** Of a table, at all levels. A schema can name billions in a few lines. */
export const MAX_FIELDS = 2000;

export const MAX_DEPTH = 20;

/** Gathers the notes of one layout, and keeps its size within bounds. */
export class Remarks {
  private readonly texts = new Set<string>();
  private fieldCount = 0;

  get notes(): string[] {
    return [...this.texts];
  }

  note(path: string, text: string): void {
    this.texts.add(`'${path}' ${text}`);
  }

  leaveOut(path: string, reason: string): undefined {
    this.note(path, `is left out: ${reason}`);
    return undefined;
  }

  /** The fields of a row. `typeOf` gives undefined for one that it leaves out. */
  fieldsOf<Member>(
    path: string,
    members: Iterable<readonly [name: string, Member]>,
    typeOf: (member: Member, path: string) => Field['type'] | undefined,
  ): Field[] {
    return [...members].flatMap(([name, member]) => {
      if (++this.fieldCount > MAX_FIELDS) {
        this.texts.add(`fields beyond the first ${MAX_FIELDS} are left out`);
        return [];
      }
      const place = pathOf(path, name);
      const type = isNameable(name) ? typeOf(member, place) : this.leaveOut(place, 'SQL cannot spell its name');
      return type === undefined ? [] : { name, type };
    });
  }
}
