/** The database cannot be used, and waiting will not change that. */
export class UnusableDatabaseError extends Error {}

/** The database has failed, or has not answered in time. */
export class HistoryUnavailableError extends Error {}

/** A search would miss records that are not indexed yet. */
export class StillIndexingError extends Error {}

/** The database cannot answer for this filter. The message is worded to follow "filter". */
export class FilterError extends Error {}

/** The cursor is unusable. The message is worded to follow the argument's name, as in "after must be …". */
export class CursorError extends Error {}
