/** A table that gives the rows of keys. `Question` and `Answered` say how the bytes are laid out. */
export interface Lookup {
  /** The keys' buffer may move to another thread. */
  ask(keys: Uint8Array<ArrayBuffer>): Promise<Uint8Array<ArrayBuffer>>;
}
