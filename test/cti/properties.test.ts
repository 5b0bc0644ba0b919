import fc from 'fast-check';
import { Codec } from '../../src/cti/codec/codec.js';
import { Framer } from '../../src/cti/codec/framer.js';
import { DecodeError, FramingError } from '../../src/cti/errors.js';
import { messages } from '../../src/cti/messages/index.js';
import { isFlat, isList } from '../../src/cti/messages/layout.js';
import { rawFrame } from '../support/fake-server.js';

const seed = 188;
const VERSIONS = Array.from({ length: 12 }, (_, index) => 14 + index);
const codecs = new Map(VERSIONS.map((version) => [version, new Codec({ version })]));

const text = (maxLength, minLength = 0) =>
  fc.string({ unit: fc.integer({ min: 1, max: 255 }).map((code) => String.fromCharCode(code)), minLength, maxLength });
const named = { name: text(32, 1), value: text(210) };

const valueOf = ({ type, maxBytes }) =>
  ({
    UCHAR: () => fc.nat(255),
    USHORT: () => fc.nat(65535),
    INT: () => fc.integer(),
    UINT: () => fc.nat(2 ** 32 - 1),
    TIME: () => fc.nat(2 ** 32 - 1),
    BOOL: () => fc.boolean(),
    STRING: () => text(maxBytes - 1),
    UNSPEC: () => fc.uint8Array({ maxLength: maxBytes }).map((bytes) => Buffer.from(bytes).toString('hex')),
    USHORT_ARRAY: () => fc.array(fc.nat(65535)),
    NAMEDVAR: () => fc.record(named),
    NAMEDARRAY: () => fc.record({ ...named, index: fc.nat(255) }),
  })[type]();

/** Any fields that a layout allows at a version. Each entry of a list has its first field, which is what begins it. */
function fieldsOf(table, version, isEntry = false) {
  const inVersion = (field) =>
    isList(field) ? Object.values(field.entry).some(inVersion) : (field.since ?? 0) <= version;
  const present = Object.entries(table).filter(([, field]) => inVersion(field));
  const lists = present.filter(([, field]) => isList(field));
  const entriesOf = (list) =>
    fc.array(isFlat(list) ? valueOf(Object.values(list.entry)[0]) : fieldsOf(list.entry, version, true), {
      minLength: 1,
      maxLength: 3,
    });
  const model = Object.fromEntries(
    present.map(([name, field]) => [name, isList(field) ? entriesOf(field) : valueOf(field)]),
  );
  const requiredKeys = present
    .filter(([, field], index) => (isEntry && !index) || (!isList(field) && (field.required || !field.tag)))
    .map(([name]) => name);
  return fc.record(model, { requiredKeys, noNullPrototype: true }).map((fields) => {
    for (const [name, { countedBy }] of lists)
      if (name in fields || countedBy in fields) fields[countedBy] = fields[name]?.length ?? 0;
    return fields;
  });
}

const messageAt = (version, type) => fieldsOf({ ...messages[type].fixed, ...messages[type].floating }, version);
const typesAt = (version) => Object.keys(messages).filter((type) => (messages[type].since ?? 0) <= version);
const anyFrame = fc
  .constantFrom(...typesAt(24))
  .chain((type) => messageAt(24, type).map((fields) => codecs.get(24).encodeLoose(type, fields)));

test.each(VERSIONS)('every message survives a round trip at protocol %i', (version) => {
  const codec = codecs.get(version);
  for (const type of typesAt(version)) {
    const roundTrip = (fields) => void expect(codec.decode(codec.encodeLoose(type, fields))).toEqual({ type, fields });
    fc.assert(fc.property(messageAt(version, type), roundTrip), { seed: seed + version, numRuns: 3 });
  }
});

test('the same frames come out however the bytes are cut', () => {
  const property = fc.property(
    fc.array(anyFrame, { minLength: 1, maxLength: 6 }),
    fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 }),
    (frames, sizes) => {
      const bytes = Buffer.concat(frames);
      for (const cuts of [sizes, [1], [bytes.length]]) {
        const [framer, seen] = [new Framer(), []];
        for (let [at, turn] = [0, 0]; at < bytes.length; turn++)
          framer.push(bytes.subarray(at, (at += cuts[turn % cuts.length])), (frame) =>
            seen.push(frame.toString('hex')),
          );
        expect(seen).toEqual(frames.map((frame) => frame.toString('hex')));
        expect(framer.pendingBytes).toBe(0);
      }
    },
  );
  fc.assert(property, { seed, numRuns: 60 });
});

function readAll(bytes, version) {
  const errors = [];
  try {
    new Framer().push(bytes, (frame) => {
      try {
        codecs.get(version).decode(frame);
      } catch (error) {
        errors.push(error);
      }
    });
  } catch (error) {
    errors.push(error);
  }
  expect(errors.filter((error) => !(error instanceof DecodeError || error instanceof FramingError))).toEqual([]);
  return errors.length;
}

test('random bytes give only typed errors', () => {
  let errors = 0;
  const body = fc.uint8Array({ maxLength: 200, size: 'max' }).map((bytes) => Buffer.from(bytes));
  const property = fc.property(fc.constantFrom(...VERSIONS), fc.nat(300), body, (version, type, body) => {
    errors += readAll(body, version) + readAll(rawFrame(type, body), version);
  });
  fc.assert(property, { seed, numRuns: 2_000 });
  expect(errors).toBeGreaterThan(1_000);
});

test('a message that is cut off anywhere, or read at the wrong version, gives only typed errors', () => {
  let errors = 0;
  const property = fc.property(anyFrame, fc.constantFrom(...VERSIONS), (frame, version) => {
    errors += readAll(frame, version);
    for (let end = 8; end < frame.length; end++)
      errors += readAll(rawFrame(frame.readUInt32BE(4), frame.subarray(8, end)), 24);
  });
  fc.assert(property, { seed, numRuns: 60 });
  expect(errors).toBeGreaterThan(1_000);
});

test('a frame of 64 KiB passes, and one byte more is refused from its header alone', () => {
  const seen = [];
  const framer = new Framer();
  const bytes = Buffer.concat([rawFrame(1, Buffer.alloc(65_536)), rawFrame(1, Buffer.alloc(65_537)).subarray(0, 8)]);
  expect(() => framer.push(bytes, (frame) => seen.push(frame.length))).toThrow(FramingError);
  expect(seen).toEqual([65_544]);
});
