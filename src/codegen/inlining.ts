import { setFlagsFromString } from 'node:v8';

/** In bytes of bytecode: of one callee, of all that a function inlines, and of that with the small callees too. */
const BUDGETS = {
  'max-inlined-bytecode-size': 900,
  'max-inlined-bytecode-size-cumulative': 8000,
  'max-inlined-bytecode-size-absolute': 16_000,
};

/**
 * Generated code calls a helper for each field, and V8's own budgets end after the first few. Only an inlined helper
 * knows its vector as a constant, which saves the JSON loops a fifth of their time. The flags hold for the whole process.
 */
export function raiseInliningBudgets(): void {
  for (const [flag, bytes] of Object.entries(BUDGETS)) setFlagsFromString(`--${flag}=${bytes}`);
}
