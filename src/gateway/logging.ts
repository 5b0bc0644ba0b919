import { pino } from 'pino';
import { prettyFactory } from 'pino-pretty';
import type { Logger } from '../cti/logger.js';
import { LogOutput } from './log-output.js';
import type { Resolved } from '../config/kinds.js';
import type { logOptions } from './options/tables.js';

export interface Loggers {
  readonly logger: Logger;
  /** The audit logger ignores the log level, since every command must leave its line. */
  readonly auditLogger: Logger;
}

let standardOutput: LogOutput | undefined;

/** The output is created on first use, since it takes over the errors of the process's own streams. */
export const logOutput = (): LogOutput => (standardOutput ??= new LogOutput(process.stdout, process.stderr));

export function createLoggers({ logLevel, logFormat }: Resolved<typeof logOptions>): Loggers {
  const isPretty = logFormat === 'pretty' || (logFormat === 'auto' && process.stdout.isTTY);
  const format = isPretty ? prettyFactory({ singleLine: true, translateTime: 'SYS:HH:MM:ss' }) : String;
  const logger = pino(
    {
      level: logLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write: (line) => logOutput().write(format(line)) },
  );
  return { logger, auditLogger: logger.child({}, { level: logLevel === 'silent' ? 'silent' : 'info' }) };
}
