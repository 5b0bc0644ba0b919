import {
  type Field,
  type FloatingFields,
  isFlat,
  isList,
  type Layout,
  type NamedValue,
} from '../../cti/messages/layout.js';
import type { LooseFields } from '../../cti/messages/types.js';
import { bitsOf, enums, masks, nameOf, nulls } from '../../cti/values/index.js';
import { explainPeripheralError } from '../../cti/values/peripheral-errors.js';
import { SECRET_FIELDS } from '../../gateway/traces/trace.js';

/** Control characters are escaped, so that someone else's trace cannot send commands to the terminal. */
const quote = (value: unknown): string =>
  JSON.stringify(value).replace(/[\u007f-\u009f]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);

function describe(name: string, field: Field, value: unknown): string {
  if (SECRET_FIELDS.includes(name) && value) return '(hidden; --json shows it)';
  if (typeof value !== 'number') return quote(value);
  if (field.null && value === nulls[field.null]) return field.null;
  if (field.enum) return `${nameOf(enums[field.enum] as Record<string, number>, value) ?? 'unlisted'} (${value})`;
  if (field.mask)
    return `0x${value.toString(16)} ${bitsOf(masks[field.mask] as Record<string, number>, value).join(' | ')}`.trim();
  if (field.type === 'TIME') return new Date(value * 1000).toISOString();
  const explanation = name === 'peripheralErrorCode' && explainPeripheralError(value);
  return explanation ? `${value} (${explanation})` : String(value);
}

function* linesOf(table: Layout['fixed'] | FloatingFields, fields: LooseFields, indent: string): Generator<string> {
  for (const [name, value] of Object.entries(fields)) {
    const field = (table as FloatingFields)[name];
    if (!field) continue;
    if (!isList(field)) {
      yield `${indent}${name}: ${describe(name, field, value)}`;
      continue;
    }
    for (const [position, entry] of (value as LooseFields[]).entries()) {
      const { name: key, index, value: text } = entry as Partial<NamedValue> & { index?: number };
      if (isFlat(field))
        yield `${indent}${name}: ${quote(key)}${index === undefined ? '' : `[${index}]`} = ${quote(text)}`;
      else yield* [`${indent}${name}[${position}]:`, ...linesOf(field.entry, entry, `${indent}  `)];
    }
  }
}

export const fieldLines = (layout: Layout, fields: LooseFields): string[] => [
  ...linesOf({ ...layout.fixed, ...layout.floating } as FloatingFields, fields, '  '),
];
