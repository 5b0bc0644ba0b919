#!/usr/bin/env node
import { createProgram } from './cli/program.js';
import { UsageError } from './config/usage-error.js';

try {
  await createProgram().parseAsync();
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  // An extension may have opened a connection, which would keep the process alive.
  process.stderr.write(`cti-graphql: ${error.message}\n`, () => process.stdout.write('', () => process.exit(1)));
}
