// A list option, as shells, .env files, Docker and word processors hand it over.
import { Environment } from '../../src/config/environment.js';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { fromConfigFile, fromEnvironment } from '../../src/gateway/options/sources.js';
import { serveOptions } from '../../src/gateway/options/tables.js';
import { tempFile } from '../support/files.js';

const fromYaml = (text) =>
  resolveOptions(serveOptions, [fromConfigFile(tempFile(text), serveOptions, () => undefined)]);
const fromVariables = (variables, files = []) =>
  resolveOptions(serveOptions, [fromEnvironment(serveOptions, new Environment(variables, files).get)]);

const FORMS = [
  (a, b) => `"${a}","${b}"`,
  (a, b) => `'${a}', '${b}'`,
  (a, b) => `"${a},${b}"`,
  (a, b) => `“${a}”, “${b}”`,
  (a, b) => `‘${a}’ „${b}“`,
  (a, b) => `[${a}, ${b}]`,
  (a, b) => `[ "${a}", "${b}" ]`,
  (a, b) => `'["${a}","${b}"]'`,
];

test.each([
  ['SENSITIVE_DATA', 'sensitiveData', 'user.card', 'user.pin'],
  ['HISTORY_SEARCH', 'historySearch', 'variable3', 'user.caseId'],
  ['ALLOW_ORIGIN', 'allowOrigin', 'https://a.example', 'https://b.example'],
  ['DIAL_PREFIXES', 'dialPrefixes', '+1=91', '+44=90'],
  ['REDIS_SENTINELS', 'redisSentinels', 'one:26379', '[::1]:26379'],
  ['CTI', 'cti', 'pg-a', '[::1]'],
])('%s has the same two items in every form', (variable, name, a, b) => {
  for (const form of FORMS) {
    const [key, text] = [`CTI_GRAPHQL_${variable}`, form(a, b)];
    const read = [fromVariables({ [key]: text }), fromVariables({}, [tempFile(`${key}=${text}\n`)])];
    expect([text, ...read.map((options) => String(options[name]))]).toEqual([text, `${a},${b}`, `${a},${b}`]);
  }
});

test('curly quotes in YAML are no part of a name or a reason, and an IPv6 address keeps its brackets', () => {
  expect(
    fromYaml(
      `sensitive-data:\n  - “user.card”\n  - ‘user.pin’\nwrap-up-reasons: [“Wrong number”, Customers’]\ncti: '[::1],[::2]'`,
    ),
  ).toMatchObject({
    sensitiveData: ['user.card', 'user.pin'],
    wrapUpReasons: ['Wrong number', 'Customers’'],
    cti: '[::1],[::2]',
  });
});

test.each([
  ['user.card\u200b', 'U+200B'],
  ['user.card，user.pin', 'U+FF0C'],
  ['user.card|user.pin', 'U+007C'],
  ['\\"user.card\\"', 'U+005C'],
  ['{user.card}', 'U+007B'],
  ['user.c\u0430rd', 'U+0430'],
  ['ecc:a"b', 'U+0022'],
])('the name %s stops the start', (name, character) => {
  expect(() => fromVariables({ CTI_GRAPHQL_SENSITIVE_DATA: name })).toThrow(character);
});

test('a placeholder that is unset mentions --env-file', () => {
  expect(() => fromYaml('cti: ${HOSTS}')).toThrow(/HOSTS.*--env-file/);
});
