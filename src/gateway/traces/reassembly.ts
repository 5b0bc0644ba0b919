// Puts TCP segments back in order, whether they were split, repeated, reordered or lost.
import type { Chunk } from './chunk.js';
import type { Segment } from './packets.js';

interface Flow {
  readonly stream: string;
  readonly hasSyn: boolean;
  /** The latest sequence number, and how far that is from the first. Sequence numbers wrap at 2³². */
  sequence: number;
  position: number;
  readonly pieces: { readonly segment: Segment; readonly position: number; readonly index: number }[];
}

function flowsOf(segments: readonly Segment[]): Flow[] {
  const flows: Flow[] = [];
  const current = new Map<string, Flow>();
  for (const [index, segment] of segments.entries()) {
    const { from, to, sequence, isSyn, payload, cutBytes } = segment;
    const name = `${from} to ${to}`;
    let flow = current.get(name);
    const position = flow ? flow.position + ((sequence - flow.sequence) | 0) : 0;
    // A SYN that is no repetition of the first opens another connection between the same ports.
    if (!flow || (isSyn && position !== 0)) {
      flow = { stream: `${flows.length}`, hasSyn: isSyn, sequence, position: 0, pieces: [] };
      current.set(name, flow);
      flows.push(flow);
    } else if (payload.length) Object.assign(flow, { sequence, position });
    if (payload.length || cutBytes)
      flow.pieces.push({ segment, index, position: flow.position + ((sequence - flow.sequence) | 0) });
  }
  return flows;
}

/** Each chunk with the index of the packet after which a receiver would have had it. */
function* inOrder({ stream, hasSyn, pieces }: Flow): Generator<[index: number, chunk: Chunk]> {
  pieces.sort((a, b) => a.position - b.position);
  let next = hasSyn ? 0 : (pieces[0]?.position ?? 0);
  let latest = 0;
  let sent = next;
  let about: Omit<Chunk, 'bytes'> = {};
  for (const { segment, position, index } of pieces) {
    const { from, to, payload, cutBytes, at } = segment;
    about = { stream, connection: [from, to].sort().join(), direction: `${from} to ${to}`, at };
    sent = Math.max(sent, position + payload.length + cutBytes);
    const bytes = payload.subarray(Math.max(0, next - position));
    if (!bytes.length) continue;
    latest = Math.max(latest, index);
    yield [latest, { ...about, bytes, missing: Math.max(0, position - next) }];
    next = position + payload.length;
  }
  if (sent > next) yield [latest, { ...about, bytes: Buffer.alloc(0), missing: sent - next }];
}

export const reassemble = (segments: readonly Segment[]): Chunk[] =>
  flowsOf(segments)
    .flatMap((flow) => [...inOrder(flow)])
    .sort(([a], [b]) => a - b)
    .map(([, chunk]) => chunk);
