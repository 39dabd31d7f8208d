/** The job cannot go on, for a reason that its user can act on: exit status 1. */
export class JobError extends Error {}

/** The script cannot go on from what its job has stored: exit status 2. */
export class JobRefused extends JobError {}

/** A fault that may pass. A named job goes on from its last checkpoint, and any other fails. */
export class Interrupted extends JobError {}

/** No broker of a cluster has answered. */
export class Unreachable extends Interrupted {}
