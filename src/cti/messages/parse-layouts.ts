// Turns layouts in the JSON format of `--layouts` into tables.
import { z } from 'zod';
import { valueCodecs } from '../codec/values.js';
import { LayoutError } from '../errors.js';
import { enums, masks, nulls } from '../values/index.js';
import { messages } from './index.js';
import { type FloatingFields, isList, type Layout, type Layouts, type WireType } from './layout.js';

const oneOf = <T extends object>(table: T): z.ZodType<keyof T & string> =>
  z.literal(Object.keys(table) as (keyof T & string)[]);

const name = z.string().regex(/^[A-Za-z]\w*$/, 'must be a name of letters, digits and underscores');
const version = z.int().min(0).optional();
const tag = z.int().min(0).max(0xffff);

const field = z.strictObject({
  name,
  type: oneOf(valueCodecs),
  since: version,
  enum: oneOf(enums).optional(),
  mask: oneOf(masks).optional(),
  null: oneOf(nulls).optional(),
});
const fixedField = field.refine(({ type }: { type: WireType }) => valueCodecs[type].width !== undefined, {
  path: ['type'],
  message: 'a fixed field needs a type of fixed width',
});
const floatingField = field.extend({
  list: z.undefined().optional(),
  tag,
  alsoTag: tag.optional(),
  maxBytes: z.int().positive().optional(),
  required: z.boolean().optional(),
});
const list = z.strictObject({
  list: name,
  countedBy: name.optional(),
  maxEntries: z.int().positive().optional(),
  entry: z.array(z.unknown()).min(1),
});
const message = z.strictObject({
  type: z.int().min(0).max(0xffffffff),
  name,
  sender: z.enum(['client', 'server', 'both']).default('server'),
  since: version,
  fixed: z.array(fixedField).default([]),
  floating: z.array(z.unknown()).default([]),
  notes: z.array(z.string()).optional(),
  doubt: z.string().optional(),
});

const namesIn = (fields: FloatingFields): string[] =>
  Object.entries(fields).flatMap(([name, field]) => [name, ...(isList(field) ? namesIn(field.entry) : [])]);

const spellings = new Map(
  Object.values<Layout>(messages)
    .flatMap(({ fixed, floating = {} }) => [...Object.keys(fixed), ...namesIn(floating)])
    .map((name) => [name.toLowerCase(), name]),
);

/** Cisco's name in camelCase. The tables settle names such as MRDID, where no rule can find the words. */
export function fieldName(ciscoName: string): string {
  const words = ciscoName.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|_/g) ?? [];
  const camel = words.map(
    (word, index) => (index ? word.charAt(0) : word.charAt(0).toLowerCase()) + word.slice(1).toLowerCase(),
  );
  return spellings.get(ciscoName.toLowerCase()) ?? camel.join('');
}

function check<T>(schema: z.ZodType<T>, value: unknown, where: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new LayoutError(`${[where, ...(issue?.path ?? [])].join('.')}: ${issue?.message}`);
}

function claim(taken: Set<string>, what: string, where: string): void {
  if (taken.has(what)) throw new LayoutError(`${where}: ${what} is used twice`);
  taken.add(what);
}

function parseFloating(items: unknown[], where: string, names: Set<string>, tags: Set<string>): FloatingFields {
  const entries = items.map((item, index): [string, FloatingFields[string]] => {
    const at = `${where}.${index}`;
    if (typeof item === 'object' && item !== null && 'list' in item) {
      const { list: listName, countedBy, maxEntries, entry } = check(list, item, at);
      const fields = parseFloating(entry, `${at}.entry`, new Set(), tags);
      return [listName, { entry: fields, countedBy: countedBy && fieldName(countedBy), maxEntries }];
    }
    const { name, ...details } = check(floatingField, item, at);
    claim(tags, `tag ${details.tag}`, at);
    return [name, details];
  });
  return keyByName(entries, where, names);
}

function keyByName<T>(entries: [string, T][], where: string, names: Set<string>): Record<string, T> {
  for (const [name] of entries) claim(names, `the name ${fieldName(name)}`, where);
  return Object.fromEntries(entries.map(([name, value]) => [fieldName(name), value]));
}

/** Takes a list of messages, or an object with such a list under `messages`. */
export function parseLayouts(json: unknown): Layouts {
  const items = typeof json === 'object' && json !== null && 'messages' in json ? json.messages : json;
  if (!Array.isArray(items)) throw new LayoutError('expected a list of messages, or an object with "messages"');

  const taken = new Set<string>();
  const layouts: Record<string, Layout> = {};
  for (const [index, item] of items.entries()) {
    const where = z.object({ name }).safeParse(item).data?.name ?? `messages.${index}`;
    const { type, sender, since, fixed, floating } = check(message, item, where);
    claim(taken, `the name ${where}`, where);
    claim(taken, `type ${type}`, where);
    const names = new Set<string>();
    layouts[where] = {
      type,
      sender,
      since,
      fixed: keyByName(
        fixed.map(({ name, ...details }) => [name, details]),
        `${where}.fixed`,
        names,
      ),
      floating: parseFloating(floating, `${where}.floating`, names, new Set()),
    };
  }
  return layouts;
}
