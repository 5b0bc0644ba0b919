// Compares the message tables with a reference file in the format of `--layouts`, limits and versions included.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { messages } from '../dist/cti/messages/index.js';
import { parseLayouts } from '../dist/cti/messages/parse-layouts.js';
import { unpublished } from '../dist/cti/messages/unpublished.js';
import { enums, masks, nulls } from '../dist/cti/values/index.js';

const reference = JSON.parse(readFileSync(process.argv[2], 'utf8'));

/** Fields as a list, since their order is part of a layout. @type {(fields?: object) => unknown[]} */
const inOrder = (fields = {}) =>
  Object.entries(fields).map(([name, field]) => [name, { ...field, entry: field.entry && inOrder(field.entry) }]);

/** @type {(layouts: object) => unknown} */
const comparable = (layouts) =>
  JSON.parse(
    JSON.stringify(layouts, (_, value) =>
      value?.sender ? { ...value, fixed: inOrder(value.fixed), floating: inOrder(value.floating) } : value,
    ),
  );

assert.deepEqual(comparable(messages), comparable(parseLayouts(reference)));
assert.deepEqual([{ ...enums }, { ...masks }, unpublished], [reference.enums, reference.masks, reference.unpublished]);
for (const [name, value] of Object.entries(nulls)) assert.equal(value, reference.constants[name]);
console.log(`${Object.keys(messages).length} layouts, and every enum and mask, equal the reference`);
