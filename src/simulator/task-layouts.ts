import { readFileSync } from 'node:fs';
import type { Layouts } from '../cti/messages/layout.js';
import { parseLayouts } from '../cti/messages/parse-layouts.js';

let layouts: Layouts | undefined;

/** These layouts are our own invention, since Cisco publishes none. They say nothing about a real server's bytes. */
export const simulatorTaskLayouts = (): Layouts =>
  (layouts ??= parseLayouts(
    JSON.parse(readFileSync(new URL('../../layouts/simulator-tasks.json', import.meta.url), 'utf8')),
  ));
