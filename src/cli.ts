#!/usr/bin/env node
import { createProgram } from './cli/program.js';
import { UsageError } from './gateway/usage-error.js';

try {
  await createProgram().parseAsync();
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(`cti-graphql: ${error.message}`);
  process.exitCode = 1;
}
