/** A character with its combining marks, which the cursor passes in one step. */
export const CLUSTER = /\P{M}\p{M}*|\p{M}+/gsu;

const LAST_CLUSTER = /\P{M}?\p{M}*$/su;
const FIRST_CLUSTER = /^\P{M}?\p{M}*/su;
const LAST_WORD = /[\p{L}\p{N}_]*[^\p{L}\p{N}_]*$/u;
const FIRST_WORD = /^[^\p{L}\p{N}_]*[\p{L}\p{N}_]*/u;

/** A pattern that is tied to the end tries every start, so it gets only this much of a long text. */
const LOOK_BACK = 200;

/** The text that is being edited, of any number of lines, and the place of the cursor in it. */
export class EditBuffer {
  text = '';
  cursor = 0;

  get before(): string {
    return this.text.slice(0, this.cursor);
  }

  get left(): number {
    return this.startOf(LAST_CLUSTER);
  }

  get right(): number {
    return this.endOf(FIRST_CLUSTER);
  }

  get wordLeft(): number {
    return this.startOf(LAST_WORD);
  }

  get wordRight(): number {
    return this.endOf(FIRST_WORD);
  }

  get lineStart(): number {
    return this.before.lastIndexOf('\n') + 1;
  }

  get lineEnd(): number {
    return this.endOf(/^[^\n]*/);
  }

  set(text: string): void {
    this.text = text;
    this.cursor = text.length;
  }

  insert(text: string): void {
    this.text = this.before + text + this.text.slice(this.cursor);
    this.cursor += text.length;
  }

  /** Removes what lies between the cursor and another place, and gives it. */
  cutTo(place: number): string {
    const [start, end] = [Math.min(place, this.cursor), Math.max(place, this.cursor)];
    const cut = this.text.slice(start, end);
    this.text = this.text.slice(0, start) + this.text.slice(end);
    this.cursor = start;
    return cut;
  }

  /** Goes to the same column of the line above or below. Gives whether there is one. */
  moveByLine(step: -1 | 1): boolean {
    const { lineStart, lineEnd } = this;
    if (step < 0 ? lineStart === 0 : lineEnd === this.text.length) return false;
    const column = this.text.slice(lineStart, this.cursor).match(CLUSTER)?.length ?? 0;
    this.cursor = step < 0 ? lineStart - 1 : lineEnd + 1;
    const clusters = this.text.slice(this.lineStart, this.lineEnd).match(CLUSTER) ?? [];
    this.cursor = this.lineStart + clusters.slice(0, column).join('').length;
    return true;
  }

  private startOf(pattern: RegExp): number {
    return this.cursor - (pattern.exec(this.before.slice(-LOOK_BACK))?.[0].length ?? 0);
  }

  private endOf(pattern: RegExp): number {
    return this.cursor + (pattern.exec(this.text.slice(this.cursor))?.[0].length ?? 0);
  }
}
