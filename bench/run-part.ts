// Runs one part for run.ts, and sends it the results.
import { PARTS } from './parts.js';

process.on('disconnect', () => process.exit()).on('SIGTERM', () => process.exit(1));
process.send?.(await PARTS[process.argv[2] ?? '']?.(), () => process.exit());
