/** The database cannot be used, and waiting will not change that. */
export class UnusableDatabaseError extends Error {}

/** The database has failed, or has not answered in time. */
export class HistoryUnavailableError extends Error {}

/** Its message goes on from the word `after`. */
export class CursorError extends Error {}
