import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { getOperationAST, parse, print, validate } from 'graphql';
import { parse as parseYaml } from 'yaml';
import { messages } from '../../src/cti/messages/index.js';
import { unpublished } from '../../src/cti/messages/unpublished.js';
import { kebab } from '../../src/config/kinds.js';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { fromConfigFile } from '../../src/gateway/options/sources.js';
import { serveGroups, serveOptions } from '../../src/gateway/options/tables.js';
import * as library from '../../src/index.js';
import { reducers } from '../../src/live/reducers/reduce.js';
import { ERROR_CODES } from '../../src/resolvers/errors.js';
import { schema } from '../../src/schema/index.js';
import { tempFile } from '../support/files.js';
import { gatewayFor } from '../support/gateway.js';
import { all, blocks, PAGES, read } from '../support/pages.js';
import { SECRET } from '../support/receiver.js';
import { withVariables } from '../support/variables.js';

const rows = (page) => all(read(page), /^\| (.*) \|$/gm).map((row) => row.split(/ +\| /).map((cell) => cell.trim()));
const isSite = (sample) => 'skill-groups' in parseYaml(sample);
const yamlSamples = PAGES.flatMap((page) => blocks(page, 'yaml'));
const configSamples = yamlSamples.filter((sample) => !isSite(sample));
const absentFrom = (page, names) => names.filter((name) => !read(page).includes(`\`${name}\``));

test('every GraphQL snippet is valid, the ones inside programs and shell commands too', () => {
  const snippets = PAGES.flatMap((page) =>
    [
      ...blocks(page, 'graphql'),
      ...all(read(page), /"query":"([^"]+)"/g),
      ...all(read(page), /query = [`']([^`']+)/g),
    ].map((text) => ({ page, text, problems: validate(schema, parse(text)).map(String) })),
  );
  expect(snippets.length).toBeGreaterThan(15);
  expect(snippets.filter(({ problems }) => problems.length)).toEqual([]);
});

function selectingSettled(mutation) {
  const document = parse(mutation);
  const settled = { kind: 'Field', name: { kind: 'Name', value: 'settled' } };
  for (const { selectionSet } of getOperationAST(document).selectionSet.selections)
    selectionSet.selections.push(settled);
  return print(document);
}

test.each(['README.md', 'docs/recipes.md', 'docs/desk.md', 'docs/history.md'])(
  'the queries and mutations of %s run, in order',
  async (page) => {
    const { api } = await gatewayFor({ wrapUpSeconds: 0, history: undefined });
    const runnable = blocks(page, 'graphql').filter(
      (text) => getOperationAST(parse(text)).operation !== 'subscription',
    );
    expect(runnable).not.toEqual([]);
    for (const text of runnable) {
      const isMutation = getOperationAST(parse(text)).operation === 'mutation';
      const data = await api.data(...withVariables(isMutation ? selectingSettled(text) : text));
      const unsettled = Object.entries(isMutation ? data : {}).filter(([, { settled }]) => settled !== true);
      expect({ text, unsettled }).toEqual({ text, unsettled: [] });
    }
  },
);

test("the README's first mutation gives the answer that stands beside it", async () => {
  const { api } = await gatewayFor();
  const [[mutation], [answer]] = ['graphql', 'json'].map((language) => blocks('README.md', language));
  expect(await api.send(mutation)).toEqual(JSON.parse(answer));
});

test('every sample of a config file is one that `serve` takes', () => {
  const samples = [...configSamples, read('deploy/config.yaml')];
  // It does for whichever option a sample takes from a file.
  const secret = () => `redis://${randomUUID()}`;
  expect(samples).not.toEqual([]);
  for (const sample of samples) {
    const config = tempFile(sample.replace(/(?<=-file: )[\w./-]+/g, () => tempFile(secret())));
    const settings = resolveOptions(serveOptions, [
      fromConfigFile(config, serveOptions, (name) => (name.includes('WEBHOOK') ? SECRET : `a${randomUUID()}`)),
    ]);
    expect(Object.keys(settings).map(kebab)).toEqual(expect.arrayContaining(Object.keys(parseYaml(sample))));
  }
});

test('the sample of a layouts file loads', () => {
  const [sample] = blocks('docs/unified-cce.md', 'json');
  expect(library.parseLayouts(JSON.parse(sample))).toMatchObject({ END_TASK_EVENT: { type: 199 } });
});

test('every link leads to a file, and to a heading in it', () => {
  const anchors = (page) =>
    all(read(page), /^#+ (.*)/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    all(read(page), /\]\((?!https?:)([^)]+)\)/g)
      .filter((link) => {
        const [path, anchor] = link.split('#');
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchors(target).includes(anchor));
      })
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the configuration page has every option of `serve`, with its default', () => {
  const documented = rows('docs/configuration.md').flatMap(([option, byDefault]) =>
    all(option.startsWith('`--') ? option : '', /`--(?:no-)?([a-z-]+)/g).map((flag) => [flag, byDefault]),
  );
  const declared = Object.entries(Object.assign({}, ...Object.values(serveGroups))).map(([name, option]) => {
    const byDefault = option.schema.parse(undefined);
    return [kebab(name), ['string', 'number'].includes(typeof byDefault) ? String(byDefault) : ''];
  });
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(declared));
});

test('every error code, export and metric has its place', async () => {
  const { gateway } = await gatewayFor({ history: undefined });
  const metrics = all(await (await fetch(new URL('/metrics', gateway.url))).text(), /# TYPE cti_graphql_(\w+)/g);
  expect(metrics).toContain('ready');
  expect([
    ...absentFrom('docs/errors.md', [...ERROR_CODES]),
    ...absentFrom('docs/library.md', Object.keys(library)),
    ...absentFrom('docs/deployment.md', metrics),
    ...all(read('deploy/alerts.yml'), /cti_graphql_(\w+)/g).filter(
      (name) => !metrics.includes(name) && name !== 'log_lines_dropped_total',
    ),
  ]).toEqual([]);
});

test('every sample of a config file keeps the digits that callers enter out', () => {
  const samples = [...configSamples, read('deploy/config.yaml'), read('examples/crm/webhook.yaml')];
  expect(samples.filter((sample) => !parseYaml(sample)['sensitive-data']?.includes('callerEnteredDigits'))).toEqual([]);
});

describe('the list of messages', () => {
  const table = read('docs/messages.md')
    .split(/^## /m)
    .flatMap((section) =>
      [...section.matchAll(/(\w+)(\/CONF)? \((\d+)\)/g)].flatMap(([, name, hasConfirmation, number]) => {
        const use = section.split('\n')[0];
        const confirmation = [Number(number) + 1, name.replace(/REQ$/, 'CONF'), use];
        return [[number, name, use], ...(hasConfirmation ? [confirmation] : [])];
      }),
    );
  const named = (...uses) => table.filter(([, , use]) => uses.includes(use)).map(([, name]) => name);

  test('has every number, and says which have no layout', () => {
    const numbers = Object.fromEntries(Object.entries(messages).map(([name, { type }]) => [name, type]));
    expect(Object.fromEntries(table.map(([number, name]) => [name, Number(number)]))).toEqual({
      ...numbers,
      ...unpublished,
    });
    expect(named('No published layout').sort()).toEqual(Object.keys(unpublished).sort());
  });

  test('calls a message exposed if the model follows it or a resolver sends it', () => {
    const resolvers = readdirSync('src/resolvers', { recursive: true }).filter((name) => name.endsWith('.ts'));
    const sent = resolvers.flatMap((name) => all(read(`src/resolvers/${name}`), /'(?!HEARTBEAT)(\w+_REQ)'/g));
    const exposed = new Set([...Object.keys(reducers), ...sent, ...sent.map((name) => name.replace(/REQ$/, 'CONF'))]);
    expect(named('Exposed').sort()).toEqual([...exposed].sort());
  });
});

test('every table has a head, rows, and as many cells in each as in its head', () => {
  const tables = PAGES.flatMap((page) => all(read(page), /((?:^\|.*\n)+)/gm).map((text) => text.trim().split('\n')));
  const isWhole = (lines) =>
    lines.length > 2 &&
    /^[| :-]+$/.test(lines[1]) &&
    new Set(lines.map((line) => line.split(/(?<!\\)\|/).length)).size === 1;
  expect(tables.length).toBeGreaterThan(20);
  expect(tables.filter((lines) => !isWhole(lines)).map(([first]) => first.slice(0, 60))).toEqual([]);
});
