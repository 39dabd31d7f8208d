/** The job cannot go on, for a reason that its user can act on: exit status 1. */
export class JobError extends Error {}

/** A fault that may pass. A named job goes on from its last checkpoint, and any other fails. */
export class Interrupted extends JobError {}

/** No broker of a cluster has answered. */
export class Unreachable extends Interrupted {}
