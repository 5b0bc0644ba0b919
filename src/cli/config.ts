// Checks the options as `serve` does, and prints those that are set. It connects to nothing.
import { readBytes } from '../config/files.js';
import { fileOf, kebab, type OptionTable } from '../config/kinds.js';
import { checkWebhooks } from '../gateway/check-webhooks.js';
import { readSettings, type ServeSettings } from '../gateway/options/settings.js';
import type { Source } from '../gateway/options/sources.js';
import { serveOptions } from '../gateway/options/tables.js';
import { describeLocation, isFile, isPostgres } from '../history/location.js';

const HIDDEN = '(hidden)';

/** A URL's user, path and query may each hold a secret. */
function originOf(url: string): string {
  const { protocol, host, pathname, search } = new URL(url);
  return `${protocol}//${host}${pathname.length > 1 || search ? '/…' : ''}`;
}

const hiding = (values: object | undefined): object | undefined =>
  values && Object.fromEntries(Object.keys(values).map((name) => [name, HIDDEN]));

/** How to show the options that hold a secret beside something worth seeing. Each names what it shows, and hides the rest. */
const PARTLY_SHOWN: { readonly [Name in keyof ServeSettings]?: (value: NonNullable<ServeSettings[Name]>) => unknown } =
  {
    apiKeys: (keys) =>
      keys.map(({ name, scopes, agentId, teamIds }) => ({ name, key: HIDDEN, scopes, agentId, teamIds })),
    history: (location) => (isPostgres(location) || isFile(location) ? describeLocation(location) : location),
    redis: originOf,
    jwks: (place) => (/^https?:/.test(place) ? new URL(place).origin + new URL(place).pathname : place),
    simulatorSite: ({ agents, skillGroups = [] }) => `${agents.length} agents in ${skillGroups.length} skill groups`,
    webhooks: (all) =>
      all.map(({ name, url, headers, oauth, agentId, teamIds, batch }) => ({
        ...{ name, url: originOf(url), secret: HIDDEN, headers: hiding(headers), agentId, teamIds, batch },
        oauth: oauth && { tokenUrl: originOf(oauth.tokenUrl), clientId: oauth.clientId, clientSecret: HIDDEN },
      })),
  };

function shown(name: keyof ServeSettings, value: unknown): string {
  const show = PARTLY_SHOWN[name] as ((value: unknown) => unknown) | undefined;
  if (!show && (serveOptions as OptionTable)[name]?.isSecret) return HIDDEN;
  const visible = show ? show(value) : value;
  return typeof visible === 'string' ? visible : JSON.stringify(visible);
}

export function describeConfig(options: ServeSettings, sources: readonly Source[]): string[] {
  const settings = readSettings(options);
  // An extension is not run, since it may connect to something. Its webhooks may use its fields, so they go unchecked too.
  if (options.extension === undefined) checkWebhooks(settings);
  else readBytes(options.extension, '--extension');

  const table: OptionTable = serveOptions;
  const isFileOfSecret = (name: string): boolean =>
    table[name.replace(/File$/, '')]?.isSecret === true && name.endsWith('File');
  const lines = (Object.keys(table) as (keyof ServeSettings)[]).flatMap((name) => {
    const spellings = table[name]?.isSecret ? [name, fileOf(name)] : [name];
    const [label] = sources.flatMap((source) =>
      spellings.filter((each) => source.values[each] !== undefined).map((each) => source.label(each)),
    );
    return label && !isFileOfSecret(name) ? `${kebab(name)}: ${shown(name, options[name])}  # from ${label}` : [];
  });
  const notes = [
    ...settings.warnings.map((warning) => `Warning: ${warning}.`),
    ...(options.extension === undefined
      ? []
      : ["The extension was not run, and so the webhooks' subscriptions were not checked."]),
    options.cti === undefined
      ? 'The options are valid. With no --cti, `serve` runs the simulator.'
      : 'The options are valid.',
  ];
  return [...lines, ...notes.map((note) => `# ${note}`)];
}
