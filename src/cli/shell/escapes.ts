// What the shell says to a terminal. Nothing else that it writes holds a control character but the line feed.
const CSI = '\x1b[';

export const Escape = {
  PASTE_MARKS_ON: `${CSI}?2004h`,
  PASTE_MARKS_OFF: `${CSI}?2004l`,
  /** The other screen has no scrollback, and leaves the first as it was. The cursor is hidden there. */
  ENTER_OTHER_SCREEN: `${CSI}?1049h${CSI}?25l`,
  LEAVE_OTHER_SCREEN: `${CSI}?25h${CSI}?1049l`,
  HOME: `${CSI}H`,
  ERASE_RIGHT: `${CSI}K`,
  ERASE_DOWN: `${CSI}J`,
} as const;

export const PASTE_START = `${CSI}200~`;
export const PASTE_END = `${CSI}201~`;

export const cursorUp = (rows: number): string => (rows > 0 ? `${CSI}${rows}A` : '');
export const cursorToColumn = (column: number): string => `${CSI}${column + 1}G`;

const STYLES = { bold: 1, dim: 2, inverse: 7, green: 32 };
export type Style = keyof typeof STYLES;

/** The inverse marks a selection, and is no colour. */
export function styled(text: string, style: Style | undefined): string {
  if (style === undefined || text === '' || (process.env.NO_COLOR && style !== 'inverse')) return text;
  return `${CSI}${STYLES[style]}m${text}${CSI}0m`;
}
