import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { Codec } from '../../src/cti/codec/codec.js';
import { readFrames } from '../../src/gateway/traces/frames.js';
import { cutStreams } from '../../src/gateway/traces/streams.js';
import { CAPTURED_AT, LINKS, pcap, pcapng, tcpPacket } from '../support/captures.js';
import { runCli } from '../support/process.js';

const vectors = readFileSync('test/fixtures/vectors.jsonl', 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const framesAt = (wanted) =>
  vectors.filter(({ version }) => version === wanted).map(({ hex }) => Buffer.from(hex, 'hex'));
const raw = readFileSync('test/fixtures/traces/raw.bin');
const TYPES = ['HEARTBEAT_REQ', 'CALL_HELD_EVENT', 'USER_MESSAGE_EVENT'];

function read(input) {
  const [frames, warnings] = [[], []];
  const onWarning = (warning) => warnings.push(warning);
  const problems = readFrames(Buffer.from(input), { onWarning }, (frame) => frames.push(frame));
  return { frames, types: frames.map(({ codec, frame }) => codec.typeOf(frame)), warnings, problems };
}
const clean = (types) => ({ types, warnings: [], problems: [] });

test.each([
  ['one.pcap', ['OPEN_CONF']],
  ['tcpdump-X.txt', ['OPEN_CONF']],
  ['ws-linux-any.txt', ['OPEN_CONF']],
  ['log-text.txt', ['OPEN_CONF']],
  ['tshark-follow-raw.txt', ['OPEN_REQ', 'OPEN_CONF']],
])('reads %s', (name, types) => {
  expect(read(readFileSync(`test/fixtures/inputs/${name}`))).toMatchObject(clean(types));
});

test('a trace that begins within a frame gives a warning, and the frames after it', async () => {
  const { code, stdout, stderr } = await runCli(['decode', 'test/fixtures/inputs/midstream.txt']);
  expect([code, stdout.match(/^\w+/gm), stderr]).toEqual([
    0,
    ['OPEN_CONF', 'OPEN_CONF'],
    expect.stringContaining('40 bytes were skipped'),
  ]);
});

describe.each(Object.keys(LINKS))('on %s', (link) => {
  const packets = (isV6) =>
    [raw.subarray(0, 1), raw.subarray(1)].map((payload, sequence) => tcpPacket({ payload, sequence, link, isV6 }));
  const [linkType] = LINKS[link];

  test.each([
    ['pcap', pcap(packets(false), { linkType })],
    ['big-endian pcap in nanoseconds', pcap(packets(true), { linkType, isLittleEndian: false, isNano: true })],
    ['pcapng', pcapng(packets(true), { linkType })],
    ['big-endian pcapng', pcapng(packets(false), { linkType, isLittleEndian: false })],
  ])('reads %s', (_, file) => {
    expect(read(file)).toMatchObject({ ...clean(TYPES), frames: TYPES.map(() => ({ at: CAPTURED_AT })) });
  });

  test('reads packets that were copied as hex', () => {
    const [first, second] = packets(false).map((packet) => packet.toString('hex'));
    expect(read([second, first, second].join('\n'))).toMatchObject(clean(TYPES));
    expect(read(tcpPacket({ payload: raw, link }).toString('hex').replace(/.{32}/g, '$&\n'))).toMatchObject(
      clean(TYPES),
    );
  });
});

test('segments that are split, repeated and reordered, on two connections, give each frame once', () => {
  const frames = framesAt(24).slice(0, 30);
  const bytes = Buffer.concat(frames);
  const cuts = fc.uniqueArray(fc.nat(bytes.length), { maxLength: 25 });
  const connection = fc.tuple(cuts, cuts, fc.constantFrom(0, 2 ** 31 - 100, 2 ** 32 - 100));
  const packetsOf = ([first, again, start], port) =>
    [first, again].flatMap((points) =>
      [0, ...points.toSorted((a, b) => a - b)].map((from, index, all) =>
        tcpPacket({ payload: bytes.subarray(from, all[index + 1]), sequence: start + from, ports: [42027, port] }),
      ),
    );
  const captures = fc.tuple(connection, connection).chain((both) => {
    const packets = both.flatMap((each, index) => packetsOf(each, 50000 + index));
    return fc.shuffledSubarray(packets, { minLength: packets.length });
  });
  fc.assert(
    fc.property(captures, (packets) => {
      const found = read(pcap(packets));
      const sentTo = (port) =>
        found.frames.filter(({ direction }) => direction.endsWith(port)).map(({ frame }) => frame.toString('hex'));
      const expected = frames.map((frame) => frame.toString('hex'));
      expect([sentTo('50000'), sentTo('50001'), found.warnings, found.problems]).toEqual([expected, expected, [], []]);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test.each([16, 24])(
  'wherever a capture at protocol %i starts, it gives the frames after that and no other',
  (version) => {
    const frames = framesAt(version).slice(0, 40);
    const bytes = Buffer.concat(frames);
    const starts = frames.map((_, index) => Buffer.concat(frames.slice(0, index)).length);
    const codec = new Codec();
    const wrong = Array.from({ length: starts.at(-3) }, (_, from) => from).filter((from) => {
      const found = cutStreams([{ bytes: bytes.subarray(from) }], codec);
      return (
        String(found.frames.map(({ offset }) => from + offset)) !== String(starts.filter((start) => start >= from))
      );
    });
    expect([starts.at(-3) > 1_000, wrong]).toEqual([true, []]);
  },
);

test('a lost segment is named, and the frames after it are read', () => {
  const twice = Buffer.concat([raw, raw]);
  const packets = [
    tcpPacket({ payload: twice.subarray(0, 20), sequence: 0 }),
    tcpPacket({ payload: twice.subarray(50), sequence: 50 }),
  ];
  expect(read(pcap(packets))).toMatchObject({
    types: [TYPES[0], TYPES[2], ...TYPES],
    problems: [expect.stringContaining('cut off after 8 bytes'), expect.stringContaining('lacks 30 bytes')],
  });
});

test('each connection has its own version, also on the same ports, and other traffic is left out', () => {
  const session = (version, start, port) => {
    const payload = new Codec({ version }).encode('OPEN_REQ', {
      versionNumber: version,
      clientId: 'a',
      clientPassword: '',
    });
    return [
      { flags: 2, sequence: start },
      { payload, sequence: start + 1 },
      { payload: raw.subarray(0, 12), sequence: start + 1 + payload.length },
    ].map((packet) => tcpPacket({ ...packet, ports: [port, 42027] }));
  };
  const [a, b] = [session(16, 500, 1), session(24, 7, 2)];
  const web = tcpPacket({ payload: Buffer.from('GET / HTTP/1.1\r\n\r\n'), ports: [3, 80] });
  const found = read(pcap([a[0], a[1], web, b[0], b[1], a[2], b[2], Buffer.alloc(60), ...session(20, 9, 1)]));
  expect([found.frames.map(({ codec }) => codec.version), found.warnings, found.problems]).toEqual([
    [16, 24, 16, 24, 20, 20],
    [expect.stringContaining('hold no GED-188')],
    [],
  ]);
});

test.each([
  [
    'a file that is cut off',
    pcap([tcpPacket({ payload: raw }), tcpPacket({})]).subarray(0, -5),
    3,
    'cut off or damaged',
  ],
  ['a short snap length', pcap([tcpPacket({ payload: raw }).subarray(0, 70)]), 1, 'lacks 135 bytes'],
  ['an unknown link', pcap([raw], { linkType: 147 }), 0, 'link type 147'],
])('reports %s', (_, file, count, problem) => {
  expect(read(file)).toMatchObject({ types: TYPES.slice(0, count), problems: [expect.stringContaining(problem)] });
});

const spaced = (bytes, between = ' ') => bytes.toString('hex').match(/../g).join(between);

test.each([
  `23:00:01 ${spaced(raw)}`,
  `[2026-12-20T23:00:01Z] INFO connected to 10.0.0.1:42027\n[2026-12-20T23:00:01Z] <- ${raw.toString('hex')} (147 bytes)\nclosed`,
  `Dec 20 23:00:01 host app[12]: rx len=12 ${spaced(raw.subarray(0, 12))}\nDec 20 23:00:02 host app[12]: rx len=135 ${spaced(raw.subarray(12))}`,
  `DEBUG received: ${spaced(raw.subarray(0, 16), '-')}\n  ${spaced(raw.subarray(16, -2))}\n  ${spaced(raw.subarray(-2))}`,
])('reads the hex in a log, form %#', (text) => {
  expect(read(text)).toMatchObject(clean(TYPES));
});

test('reads raw bytes that begin within a frame', () => {
  expect(read(Buffer.concat([raw.subarray(60), raw])).types).toEqual([TYPES[2], ...TYPES]);
});
