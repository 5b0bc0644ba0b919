import { readFileSync } from 'node:fs';
import { Codec } from '../../src/cti/codec/codec.js';
import { EncodeError, LayoutError } from '../../src/cti/errors.js';
import { messages } from '../../src/cti/messages/index.js';
import { fieldName, parseLayouts } from '../../src/cti/messages/parse-layouts.js';
import { rawFrame } from '../support/fake-server.js';

const camelCased = (value) => {
  if (Array.isArray(value)) return value.map(camelCased);
  return typeof value === 'object'
    ? Object.fromEntries(Object.entries(value).map(([name, inner]) => [fieldName(name), camelCased(inner)]))
    : value;
};

// Made by an encoder that shares no code with ours.
const vectors = readFileSync('test/fixtures/vectors.jsonl', 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

describe('the vectors', () => {
  test('cover all 163 layouts', () => {
    expect(Object.keys(messages)).toHaveLength(163);
    expect(new Set(vectors.map(({ type }) => type))).toEqual(new Set(Object.keys(messages)));
  });

  test('are decoded to their fields', () => {
    for (const { version, hex, type, fields } of vectors) {
      expect(new Codec({ version }).decode(Buffer.from(hex, 'hex'))).toEqual({ type, fields: camelCased(fields) });
    }
  });

  test('are encoded byte for byte', () => {
    const encodable = vectors.filter(({ decodeOnly }) => !decodeOnly);
    expect(encodable).toHaveLength(329);
    for (const { version, hex, type, fields } of encodable) {
      expect([type, new Codec({ version }).encodeLoose(type, camelCased(fields)).toString('hex')]).toEqual([type, hex]);
    }
  });
});

describe('reading', () => {
  const codec = new Codec();

  test('skips a field of the wrong width, reports it, and keeps the rest', () => {
    const fixed = codec.encode('CALL_ESTABLISHED_EVENT', {}).subarray(8);
    const skipped = [];
    const frame = rawFrame(10, Buffer.concat([fixed, Buffer.from('007900020001' + '001e00023700', 'hex')]));
    const { fields } = codec.decode(frame, (...why) => skipped.push(why));
    expect(fields).toMatchObject({ answeringDeviceId: '7' });
    expect(fields).not.toHaveProperty('trunkNumber');
    expect(skipped).toEqual([[121, 'wrongWidth']]);
  });

  test('trusts the fields that are there over their count', () => {
    const frame = codec.encode('SNAPSHOT_DEVICE_CONF', {
      calls: [{ callConnectionCallId: 1 }, { callConnectionCallId: 2 }],
    });
    frame.writeUInt16BE(9, 12);
    expect(codec.decode(frame).fields.calls).toHaveLength(2);
  });

  test('names a message that has no published layout, and leaves its body alone', () => {
    expect(codec.decode(rawFrame(195, Buffer.of(1, 2)))).toEqual({
      type: 'START_TASK_EVENT',
      typeNumber: 195,
      body: Buffer.of(1, 2),
    });
    expect(codec.decode(rawFrame(9999, Buffer.of())).type).toBe('UNKNOWN');
  });
});

describe('writing', () => {
  const call = { agentInstrument: '2001', dialedNumber: '1' };
  const ecc = (count) =>
    Array.from({ length: count }, (_, index) => ({ name: `user.${index}`, value: 'x'.repeat(192) }));

  test.each([
    [{ callVariable3: 'x'.repeat(41) }, 'callVariable3 is 41 bytes long, and the limit is 40 bytes'],
    [{ callVariable1: 'a\0b' }, 'callVariable1 must not contain a NUL character'],
    [{ callVariable1: '€' }, 'callVariable1 has a character outside the charset latin1'],
    [{ alertRings: 65536 }, 'alertRings must be a whole number from 0 to 65535'],
    [{ alertRings: 1.5 }, 'alertRings must be a whole number from 0 to 65535'],
    [
      { namedVariables: [...ecc(10), { name: 'a', value: '' }] },
      'namedVariables would take 2003 bytes, and the limit is 2000 bytes',
    ],
    [
      { namedVariables: [{ name: 'n'.repeat(33), value: '' }] },
      'namedVariables[0].name is 33 bytes long, and the limit is 32 bytes',
    ],
    [
      { namedArrays: [{ name: 'n', index: 256, value: '' }] },
      'namedArrays[0].index must be a whole number from 0 to 255',
    ],
    [{ userToUserInfo: 'xyz' }, 'userToUserInfo must be hex, two digits to a byte'],
    [{ dialedNumber: undefined }, 'dialedNumber is required'],
  ])('refuses %j', (fields, message) => {
    const encode = () => new Codec().encode('MAKE_CALL_REQ', { ...call, ...fields });
    expect(encode).toThrow(EncodeError);
    expect(encode).toThrow(message);
  });

  test('takes values that are exactly at their limits', () => {
    const codec = new Codec();
    const fields = { ...call, callVariable1: 'x'.repeat(40), namedVariables: ecc(10) };
    expect(codec.decode(codec.encode('MAKE_CALL_REQ', fields)).fields).toMatchObject({
      ...fields,
      numNamedVariables: 10,
    });
  });

  test('refuses a message or a field that is newer than the session', () => {
    const old = new Codec({ version: 16 });
    expect(() => old.encode('START_NETWORK_RECORDING_REQ', { connectionDeviceId: '1' })).toThrow(
      'needs protocol 23, and the session speaks 16',
    );
    expect(() => old.encode('SET_AGENT_STATE_REQ', { agentInstrument: '1', ssoEnabled: 1 })).toThrow(
      'ssoEnabled needs protocol 20',
    );
  });

  test('counts bytes, not characters, in the chosen charset', () => {
    const encode = (charset, callVariable1) =>
      new Codec({ charset }).encode('MAKE_CALL_REQ', { ...call, callVariable1 }).toString('hex');
    expect(encode('windows-1251', 'Да')).toMatch(/000d0003c4e000$/);
    expect(() => encode('utf8', 'ü'.repeat(21))).toThrow('is 42 bytes long');
    expect(() => encode('utf8', '\ud800')).toThrow('outside the charset');
    expect(() => new Codec({ charset: 'utf16le' })).toThrow('not an ASCII-compatible charset');
  });
});

test('texts that resemble one another are each read as they were sent, in any order', () => {
  const codec = new Codec();
  // The first four have one hash, and so have the next two.
  const texts = ['AaAa', 'BBBB', 'AaBB', 'BBAa', 'Aa', 'BB', 'A', '', 'Aé', 'A'.repeat(24), 'A'.repeat(25)];
  for (const text of [...texts, ...texts.toReversed()]) {
    const frame = codec.encode('AGENT_STATE_EVENT', { agentId: '1', ctiClientSignature: text });
    expect(codec.decode(frame).fields.ctiClientSignature).toBe(text);
  }
});

describe("a site's layouts", () => {
  const start = {
    type: 195,
    name: 'START_TASK_EVENT',
    fixed: [
      { name: 'TaskID', type: 'TASKID' },
      { name: 'MRDID', type: 'INT' },
    ],
  };

  test('add a message', () => {
    const frame = rawFrame(195, Buffer.from('00000001000000020000000300001388', 'hex'));
    expect(new Codec({ layouts: parseLayouts({ messages: [start] }) }).decode(frame).fields).toEqual({
      taskId: { taskGroupHigh: 1, taskGroupLow: 2, sequenceNumber: 3 },
      mrdId: 5000,
    });
  });

  test('move a message to another number', () => {
    const codec = new Codec({ layouts: parseLayouts([{ type: 271, name: 'NETWORK_RECORDING_STARTED_EVENT' }]) });
    expect([271, 272].map((type) => codec.typeOf(rawFrame(type, Buffer.of())))).toEqual([
      'NETWORK_RECORDING_STARTED_EVENT',
      'UNKNOWN',
    ]);
  });

  test.each([
    [
      { ...start, fixed: [{ name: 'A', type: 'STRING' }] },
      'START_TASK_EVENT.fixed.0.type: a fixed field needs a type of fixed width',
    ],
    [{ ...start, floating: [{ name: 'A', type: 'UINT' }] }, 'START_TASK_EVENT.floating.0.tag'],
    [{ ...start, floating: ['A', 'B'].map((name) => ({ name, type: 'UINT', tag: 1 })) }, 'tag 1 is used twice'],
    [{ ...start, floting: [] }, 'floting'],
  ])('are refused with the place of the mistake', (layout, message) => {
    expect(() => parseLayouts([layout])).toThrow(LayoutError);
    expect(() => parseLayouts([layout])).toThrow(message);
  });
});
