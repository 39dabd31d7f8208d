import { readFileSync } from 'node:fs';

/** Node's types leave WebAssembly out. */
interface WebAssemblyApi {
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object, imports: object) => { readonly exports: unknown };
  validate(bytes: Uint8Array): boolean;
}

/**
 * The exports of a module that the build has made of a `.wat` file. The caller vouches for their type, and must do
 * without them where there is no WebAssembly, no SIMD, or too little address space.
 */
export function instantiate<Exports>(name: string, imports: object): Exports | undefined {
  const api = (globalThis as { WebAssembly?: WebAssemblyApi }).WebAssembly;
  const bytes = readFileSync(new URL(`../bundle/${name}.wasm`, import.meta.url));
  if (!api?.validate(bytes)) return undefined;
  try {
    return new api.Instance(new api.Module(bytes), imports).exports as Exports;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
