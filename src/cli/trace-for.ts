import { silentLogger } from '../cti/logger.js';
import { Trace } from '../gateway/traces/trace.js';
import { SensitiveData } from '../live/model/sensitive-data.js';

/** The trace of `doctor` or `verify`, if one was asked for. */
export const traceFor = (settings: { trace?: string; sensitiveData: readonly string[] }): Trace | undefined =>
  settings.trace === undefined
    ? undefined
    : new Trace(settings.trace, new SensitiveData(settings.sensitiveData), silentLogger);
