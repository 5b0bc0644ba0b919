import { readdirSync, readFileSync } from 'node:fs';
import { decodeTrace } from '../../src/cli/decode/decode.js';
import { Codec } from '../../src/cti/codec/codec.js';
import { rawFrame } from '../support/fake-server.js';
import { windowsForms } from '../support/files.js';
import { runCli } from '../support/process.js';

// The same three frames, as the real tools print them.
const TRACES = 'test/fixtures/traces';
const raw = readFileSync(`${TRACES}/raw.bin`);
const hex = raw.toString('hex');
const bytes = hex.match(/../g);
const EXPECTED = [
  { type: 'HEARTBEAT_REQ', fields: { invokeId: 1 } },
  { type: 'CALL_HELD_EVENT', fields: { connectionCallId: 7, holdingDeviceId: 'a'.repeat(60) } },
  { type: 'USER_MESSAGE_EVENT', fields: { text: 'see ab cd 12 34' } },
];

function decoded(input, options = {}) {
  const lines = [];
  const problems = decodeTrace(Buffer.from(input), { json: true, ...options }, (line) => lines.push(line));
  return { problems, messages: options.json === false ? lines : lines.map((line) => JSON.parse(line)) };
}

test.each([
  ...readdirSync(TRACES).map((name) => [name, readFileSync(`${TRACES}/${name}`)]),
  ['a hex stream', hex.toUpperCase()],
  ['hex that wraps within a byte', hex.replace(/.{75}/g, '$&\n')],
  ['spaced hex, with a comment', `# from the log\n${bytes.join(' ')}`],
  ['words of hex', hex.replace(/.{8}/g, '$& ')],
  ['hex with colons', bytes.join(':')],
  ['0x hex without leading zeros', bytes.map((byte) => `0x${parseInt(byte, 16).toString(16)}`).join(', ')],
  ['an escaped string', `"${bytes.map((byte) => `\\x${byte}`).join('')}"`],
  ...windowsForms(readFileSync(`${TRACES}/xxd.txt`, 'utf8')),
])('reads %s', (_, input) => {
  expect(decoded(input)).toMatchObject({ problems: [], messages: EXPECTED });
});

test("keeps apart the two directions of Wireshark's followed stream, even within a frame", () => {
  const dump = [
    '00000000  00 00 00 04 00 00                                  ......',
    '    00000000  00 00 00 04 00 00 00 06  00 00 00 09               ........ ....',
    '00000006  00 05 00 00 00 0a                                  ......',
  ];
  expect(decoded(dump.join('\n')).messages).toEqual([
    { type: 'HEARTBEAT_CONF', fields: { invokeId: 9 } },
    { type: 'HEARTBEAT_REQ', fields: { invokeId: 10 } },
  ]);
});

test.each([
  ['a cut-off frame', raw.subarray(0, -3), 2, 'The frame at offset 113 (0x71) is cut off after 31 bytes.'],
  ['a word that is not hex', `${hex.slice(0, 24)}\nhello`, 1, 'Line 2 has "hello", which is not hex.'],
  [
    'a dump with a line missing',
    readFileSync(`${TRACES}/xxd.txt`, 'utf8').replace(/^00000020.*\n/m, ''),
    1,
    'Line 3 is at offset 0x00000030',
  ],
  ['a length that cannot be one', `${hex.slice(0, 24)}ffffffff00000000`, 1, 'At offset 12: A frame claims'],
  ['a message that does not fit its layout', `00000001000000060a${hex}`, 4, 'Is 24 the right --protocol-version?'],
  ['plain hexdump', '0000000 0000 0400 0000 0500 0000 0100', 0, 'Use hexdump -C'],
  ['a damaged capture file', Buffer.from('0a0d0d0a00', 'hex'), 0, 'cut off or damaged at byte 0'],
  ['nothing', '', 0, 'no frames'],
])('reports %s, after all that came before it', (_, input, frames, problem) => {
  const { messages, problems } = decoded(input);
  expect([messages.length, problems[0]]).toEqual([frames, expect.stringContaining(problem)]);
});

test('follows the version that a trace opens with, prints names, and hides passwords', () => {
  const codec = new Codec({ version: 16 });
  const frames = [
    codec.encode('OPEN_REQ', {
      versionNumber: 16,
      servicesRequested: 0x14,
      clientId: 'a\u001b',
      clientPassword: 'abcd',
    }),
    codec.encode('CONTROL_FAILURE_CONF', { failureCode: 22, peripheralErrorCode: 10101 }),
    codec.encode('BEGIN_CALL_EVENT', { callType: 999, namedArrays: [{ name: 'user.a', index: 2, value: 'b' }] }),
    rawFrame(191, Buffer.of(1)),
  ];
  const text = decoded(Buffer.concat(frames), { json: false }).messages.join('\n');
  for (const line of [
    'OPEN_REQ (3), offset 0, 61 bytes',
    'peripheralId: NULL_PERIPHERAL_ID',
    'servicesRequested: 0x14 CTI_SERVICE_CLIENT_CONTROL | CTI_SERVICE_ALL_EVENTS',
    'clientId: "a\\u001b"',
    'failureCode: CF_INVALID_OBJECT_STATE (22)',
    'peripheralErrorCode: 10101 (The agent is already signed out.)',
    'callType: unlisted (999)',
    'namedArrays: "user.a"[2] = "b"',
    'BEGIN_TASK_EVENT (191)',
  ]) {
    expect(text).toContain(line);
  }
  expect(text).not.toContain('abcd');
});

test('the command reads a file or standard input, and exits with 1 on a problem', async () => {
  expect(await runCli(['decode', `${TRACES}/xxd.txt`])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('eventCause: CEC_BUSY (3)'),
  });
  expect(await runCli(['decode'], {}, raw.subarray(0, 20))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('HEARTBEAT_REQ'),
    stderr: expect.stringContaining('offset 12'),
  });
});
