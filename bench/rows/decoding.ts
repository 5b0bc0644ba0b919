import { isDeepStrictEqual } from 'node:util';
import { check, percentile, type Result, times, whole } from '../harness/result.js';
import { callFrames, codec } from '../harness/script.js';

const ROUNDS = 11;

function nanosecondsEach<T>(inputs: readonly T[], read: (input: T) => unknown): number {
  const results: unknown[] = [];
  const start = process.hrtime.bigint();
  // Keeping a few results stops the compiler from leaving the work out.
  for (const [index, input] of inputs.entries()) results[index % 64] = read(input);
  return Number(process.hrtime.bigint() - start) / inputs.length;
}

export function decoding(): Result[] {
  const frames = Array.from({ length: 5_000 }, (_, number) => callFrames(number, number % 2_000)).flat();
  const texts = frames.map((frame) => JSON.stringify(codec.decode(frame)));
  check(
    frames
      .slice(0, 100)
      .every((frame, index) => isDeepStrictEqual(codec.decode(frame), JSON.parse(texts[index] ?? ''))),
    'the messages differ',
  );

  const rounds = Array.from(
    { length: ROUNDS },
    () => [nanosecondsEach(frames, (frame) => codec.decode(frame)), nanosecondsEach(texts, JSON.parse)] as const,
  );
  const [ours, json] = [
    percentile(
      rounds.map(([ours]) => ours),
      0.5,
    ),
    percentile(
      rounds.map(([, json]) => json),
      0.5,
    ),
  ];
  return [
    {
      work: 'Decoding a call event, against `JSON.parse`',
      measured: `${whole(ours)} ns against ${whole(json)} ns: ${times(ours / json)}`,
      target: 'Under 1×',
      met: ours < json,
    },
  ];
}
