// The first byte of every key in a job's two topics. docs/checkpoint-format.md says when it must change.
export const FORMAT_VERSION = 1;

/** A first byte above this is that of someone's text, and not of a later release. */
const MAX_FORMAT_VERSION = 31;

export const isLaterVersion = (version: number): boolean => version > FORMAT_VERSION && version <= MAX_FORMAT_VERSION;

export const laterVersionText = (version: number): string =>
  `format version ${version}, which a later release wrote; this one reads version ${FORMAT_VERSION}`;
