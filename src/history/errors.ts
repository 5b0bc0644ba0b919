/** The database cannot be used, and waiting will not change that. */
export class UnusableDatabaseError extends Error {}

/** The database has failed, or has not answered in time. */
export class HistoryUnavailableError extends Error {}

/** A filter has a character that the database's encoding lacks. */
export class FilterError extends Error {}

/** The cursor is unusable. The message is worded to follow the argument's name, as in "after must be …". */
export class CursorError extends Error {}
