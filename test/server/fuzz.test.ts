// Our own parsers, on seeded nonsense: each gives a result or its own kind of error, and its output stays in proportion.
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { execute, getOperationAST, parse } from 'graphql';
import { anonymizeTrace } from '../../src/cli/decode/anonymize.js';
import { decodeTrace } from '../../src/cli/decode/decode.js';
import { Codec } from '../../src/cti/codec/codec.js';
import { DecodeError, LayoutError } from '../../src/cti/errors.js';
import { parseLayouts } from '../../src/cti/messages/parse-layouts.js';
import { schema } from '../../src/schema/index.js';
import { JsonBytes } from '../../src/graphql/json-bytes.js';
import { measure } from '../../src/graphql/measure.js';
import { pcap, pcapng, tcpPacket } from '../support/captures.js';
import { rawFrame } from '../support/fake-server.js';
import { shortOrLong } from '../support/runs.js';

const check = (arbitrary, holds, runs = 300) =>
  fc.assert(fc.property(arbitrary, holds), { seed: 1, numRuns: shortOrLong(runs / 5, runs * 2) });
const splices = fc.array(
  fc.record({
    at: fc.nat(),
    cut: fc.nat(20),
    put: fc.oneof(fc.uint8Array({ maxLength: 8 }), fc.constantFrom('*\n', 'ffffff', '\n00ffff00  00\n')),
  }),
  { maxLength: 6 },
);
const damaged = (bytes, edits) =>
  edits.reduce(
    (all, { at, cut, put }) =>
      Buffer.concat([
        all.subarray(0, at % (all.length + 1)),
        Buffer.from(put),
        all.subarray((at % (all.length + 1)) + cut),
      ]),
    bytes,
  );

function attempt(action, expected) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof expected)) throw error;
  }
}

test('damaged frames', () => {
  const vectors = readFileSync('test/fixtures/vectors.jsonl', 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const codecs = new Map(
    vectors
      .map(({ version }) => version)
      .filter((version, at, all) => all.indexOf(version) === at)
      .map((version) => [version, new Codec({ version })]),
  );
  check(
    fc.tuple(fc.constantFrom(...vectors), splices),
    ([{ version, hex }, edits]) => {
      const whole = Buffer.from(hex, 'hex');
      const frame = rawFrame(whole.readUInt32BE(4), damaged(whole.subarray(8), edits));
      const message = attempt(() => codecs.get(version).decode(frame), DecodeError);
      expect(JSON.stringify(message ?? '').length).toBeLessThan(100 + 60 * frame.length);
    },
    1_500,
  );
});

test('damaged dumps', () => {
  const filesIn = (folder) => readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`));
  const packets = [tcpPacket({ payload: readFileSync('test/fixtures/traces/raw.bin') })];
  const dumps = [
    ...filesIn('test/fixtures/traces'),
    ...filesIn('test/fixtures/inputs'),
    pcapng(packets),
    pcap(packets),
  ];
  check(
    fc.tuple(fc.constantFrom(...dumps), splices),
    ([dump, edits]) => {
      const input = damaged(dump, edits);
      let lines = 0;
      const problems = decodeTrace(input, {}, () => lines++);
      anonymizeTrace(input, {}, () => undefined);
      expect([lines + problems.length > 0, lines < input.length]).toEqual([true, true]);
    },
    600,
  );
});

test('a few lines of a dump cannot stand for any number of bytes', () => {
  const repeats = Array.from(
    { length: 200 },
    (_, index) => `${(index * 2 ** 23).toString(16).padStart(8, '0')}  00 00 00 00 00 00 00 00\n*`,
  );
  let frames = 0;
  const problems = decodeTrace(Buffer.from(repeats.join('\n')), { json: true }, () => frames++);
  expect([frames < 10, problems[0]]).toEqual([true, expect.stringContaining('missing')]);
});

test('damaged layouts', () => {
  const sample = JSON.parse(readFileSync('layouts/simulator-tasks.json', 'utf8'));
  const replaced = (value, [step, ...path], put) => {
    if (step === undefined || typeof value !== 'object' || !value || !Object.keys(value).length) return put;
    const name = Object.keys(value).at(step % Object.keys(value).length);
    return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
      [name]: replaced(value[name], path, put),
    });
  };
  let decoded = 0;
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom('__proto__', 'constructor', 'STRING', -1, 2 ** 40),
  );
  // Random bytes are almost never a whole message, so half of the bodies are zeros, which fit a fixed part.
  const bodies = fc.oneof(
    fc.uint8Array({ maxLength: 60 }),
    fc.nat(40).map((length) => new Uint8Array(length)),
  );
  check(
    fc.tuple(fc.array(fc.nat(), { minLength: 2, maxLength: 6 }), values, bodies),
    ([path, put, body]) => {
      const layouts = attempt(() => parseLayouts(replaced(sample, path, put)), LayoutError) ?? {};
      const codec = new Codec({ layouts });
      for (const [name, { type }] of Object.entries(layouts)) {
        const message = attempt(() => codec.decode(rawFrame(type, Buffer.from(body))), DecodeError);
        if (!message) continue;
        decoded++;
        expect(message.type).toBe(name);
      }
    },
    500,
  );
  expect(decoded).toBeGreaterThan(0);
});

test('the cost walk reads each selection once, and never counts fewer fields than an answer has', () => {
  const fragment = fc.array(
    fc.oneof(fc.constantFrom('name', 'kind', '__typename'), fc.record({ nested: fc.boolean(), skip: fc.nat(2) })),
    { minLength: 1, maxLength: 4 },
  );
  check(
    fc.array(fragment, { minLength: 1, maxLength: 7 }),
    (fragments) => {
      const part = (selection, at, index) => {
        if (typeof selection === 'string') return selection;
        const spread = `...f${Math.min(fragments.length, at + 1 + selection.skip)}`;
        return selection.nested ? `a${index}: ofType { ${spread} }` : spread;
      };
      const texts = [...fragments, ['name']].map(
        (selections, at) =>
          `fragment f${at} on __Type { ${selections.map((one, index) => part(one, at, index)).join(' ')} }`,
      );
      const document = parse(`{ __type(name: "Agent") { ...f0 } } ${texts.join(' ')}`);
      const reads = document.definitions.map((definition, index) => {
        const { selectionSet } = definition;
        Object.defineProperty(definition, 'selectionSet', { get: () => (reads[index]++, selectionSet) });
        return 0;
      });
      const { cost } = measure(schema, document, getOperationAST(document), {});
      expect(Math.max(...reads)).toBe(1);
      expect(cost).toBeGreaterThanOrEqual(JSON.stringify(execute({ schema, document }).data).split('":').length - 1);
    },
    100,
  );
});

test('the JSON writer writes any value as JSON.stringify does', () => {
  const out = new JsonBytes();
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string(),
    fc.constantFrom('\ud800', '\u2028', '"'.repeat(70_000)),
  );
  check(fc.array(fc.oneof(text, fc.double(), fc.boolean()), { maxLength: 8 }), (values) => {
    out.clear();
    for (const value of values) out.value(value);
    expect(out.take().toString() === values.map((value) => JSON.stringify(value)).join('')).toBe(true);
  });
});
