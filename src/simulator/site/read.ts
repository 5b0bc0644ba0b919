// Reads a site from its file, in every form that the config file may have, or checks one that is given as an object.
import { camelKeys, explainIssues } from '../../config/data.js';
import { readText } from '../../config/files.js';
import { kebab } from '../../config/kinds.js';
import { type Lookup, parseExpanded, withoutPlaceholders } from '../../config/placeholders.js';
import { UsageError } from '../../config/usage-error.js';
import { lineOf } from '../../config/yaml.js';
import { charsetNamed } from '../../cti/codec/charset.js';
import { tags } from '../../cti/messages/tags.js';
import { type SimulatorSite, siteSchema } from './schema.js';

function checked(data: unknown, placeOf: (path: readonly PropertyKey[]) => string): SimulatorSite {
  const result = siteSchema.safeParse(camelKeys(data));
  if (result.success) return result.data;
  const { path, message } = explainIssues(result.error.issues);
  const unknownKey = result.error.issues.find((issue) => issue.code === 'unrecognized_keys')?.keys[0];
  const steps = path.map((step) => (typeof step === 'number' ? ` entry ${step + 1}` : `, ${kebab(String(step))}`));
  const what = steps.join('').slice(2) || 'it';
  throw new UsageError(`${placeOf(unknownKey ? [...path, unknownKey] : path)}: ${what} ${message}.`);
}

export function readSite(path: string, label: string, lookup: Lookup = () => undefined): SimulatorSite {
  const text = readText(path, label);
  const data = parseExpanded(text, lookup, `${label}: ${path}`);
  if (data === null || data === undefined) throw new UsageError(`${label}: ${path} is empty.`);
  return checked(data, (place) => `${label}: line ${lineOf(withoutPlaceholders(text), place)} of ${path}`);
}

/** Throws for a name that the server's character set cannot carry, or that is too long in it. */
export function checkEncoding({ teams = [], skillGroups = [], agents }: SimulatorSite, charset = 'latin1'): void {
  const encoder = charsetNamed(charset);
  const check = (name: string | undefined, { maxBytes }: { readonly maxBytes: number }): void => {
    const bytes = encoder.encode(name ?? '');
    if (!bytes) throw new UsageError(`The site's name ${name} cannot be written in ${charset}. Give --charset utf8.`);
    if (bytes.length >= maxBytes)
      throw new UsageError(`The site's name ${name} is longer than ${maxBytes - 1} bytes in ${charset}.`);
  };
  for (const { name } of teams) check(name, tags.agentTeamName);
  for (const { name } of skillGroups) check(name, tags.peripheralName);
  for (const agent of agents)
    for (const field of ['firstName', 'lastName', 'loginName'] as const) check(agent[field], tags[field]);
}

export function siteFrom(given: string | SimulatorSite, charset: string | undefined): SimulatorSite {
  const site = typeof given === 'string' ? readSite(given, 'site') : checked(given, () => 'site');
  checkEncoding(site, charset);
  return site;
}
