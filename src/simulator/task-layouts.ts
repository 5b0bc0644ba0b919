import { readFileSync } from 'node:fs';
import type { Layouts } from '../cti/messages/layout.js';
import { parseLayouts } from '../cti/messages/parse-layouts.js';

/** Our own invention, since Cisco publishes no task layouts. They say nothing about a real server's bytes. */
export const simulatorTaskLayouts = (): Layouts =>
  parseLayouts(JSON.parse(readFileSync(new URL('../../layouts/simulator-tasks.json', import.meta.url), 'utf8')));
