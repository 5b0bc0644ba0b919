import { pino } from 'pino';
import pretty from 'pino-pretty';
import type { Logger } from '../cti/logger.js';
import type { Resolved } from './options/kinds.js';
import type { logOptions } from './options/tables.js';

export interface Loggers {
  readonly logger: Logger;
  /** Stays on when the level is raised, since a command must leave its line. */
  readonly auditLogger: Logger;
}

export function createLoggers({ logLevel, logFormat }: Resolved<typeof logOptions>): Loggers {
  const isPretty = logFormat === 'pretty' || (logFormat === 'auto' && process.stdout.isTTY);
  const logger = pino(
    {
      level: logLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    isPretty ? pretty({ singleLine: true, sync: true, translateTime: 'SYS:HH:MM:ss' }) : undefined,
  );
  return { logger, auditLogger: logger.child({}, { level: logLevel === 'silent' ? 'silent' : 'info' }) };
}
