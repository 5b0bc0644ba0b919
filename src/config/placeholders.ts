// `${NAME}`, `${NAME:-default}`, and `$${` for the two characters themselves.
import { UsageError } from './usage-error.js';
import { parseData } from './yaml.js';
import { mapTexts } from './data.js';

export type Lookup = (name: string) => string | undefined;

const PLACEHOLDER = /\$\$\{|\$\{[^{}\n]*\}/g;
const PARTS = /^\$\{\s*(?<name>[A-Za-z_]\w*)\s*(?::-(?<fallback>.*))?\}$/;
const STAND_IN = /\uE000(\d+)\uE001/g;

function valueOf(placeholder: string, lookup: Lookup, where: string): string {
  if (placeholder === '$${') return '${';
  const { name, fallback } = PARTS.exec(placeholder)?.groups ?? {};
  if (!name)
    throw new UsageError(
      `${where} has a \${…} that is not \${NAME} or \${NAME:-default}. For that very text, write $\${.`,
    );
  const value = lookup(name) || fallback;
  if (value === undefined)
    throw new UsageError(
      `${where} needs the environment variable ${name}, which is unset or empty. To take variables from a .env file, give --env-file.`,
    );
  return value;
}

/** The text with a plain word for each placeholder, whose braces YAML would take for its own. */
export const withoutPlaceholders = (text: string): string => text.replace(PLACEHOLDER, 'placeholder');

export const expand = (text: string, lookup: Lookup, where: string): string =>
  text.replace(PLACEHOLDER, (placeholder) => valueOf(placeholder, lookup, where));

/** The values go in after parsing, so that none is read as YAML, and a placeholder in a comment needs none. */
export function parseExpanded(text: string, lookup: Lookup, where: string): unknown {
  const found: { placeholder: string; offset: number }[] = [];
  const masked = text.replace(PLACEHOLDER, (placeholder, offset: number) => {
    return `\uE000${found.push({ placeholder, offset }) - 1}\uE001`;
  });
  return mapTexts(parseData(masked, where, true), (value) =>
    value.replace(STAND_IN, (standIn, index: string) => {
      const { placeholder, offset } = found[Number(index)] ?? {};
      const line = text.slice(0, offset).split('\n').length;
      return placeholder ? valueOf(placeholder, lookup, `${where}, line ${line},`) : standIn;
    }),
  );
}
