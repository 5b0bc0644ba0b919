// The ways to send a subscription's results in one HTTP response.
import type { Wrap } from '../fan-out/delivery.js';

export interface StreamFormat {
  readonly contentType: string;
  /** `cursor` is where the stream begins, if that is known. */
  start(cursor: string | undefined): string;
  readonly wrap: Wrap;
  readonly heartbeat: string;
  /** The ending that tells the client not to reconnect. */
  readonly complete: string;
  /** The ending of a response that the client should open again. */
  readonly interrupt: string;
}

const idLine = (cursor: string | undefined): string => (cursor === undefined ? '' : `id: ${cursor}\n`);
const BLANK_LINE = Buffer.from('\n\n');
const MAX_OPENINGS = 1_000;
/** Openings are cached by cursor, since all subscribers get the same events at about the same time. */
const openings = new Map<string | undefined, Buffer>();

function openingFor(cursor: string | undefined): Buffer {
  let opening = openings.get(cursor);
  if (openings.size >= MAX_OPENINGS) openings.clear();
  if (!opening) {
    opening = Buffer.from(`${idLine(cursor)}event: next\ndata: `);
    openings.set(cursor, opening);
  }
  return opening;
}

const EVENT_STREAM: StreamFormat = {
  contentType: 'text/event-stream',
  start: (cursor) => `:\n${idLine(cursor)}\n`,
  wrap: (json, { cursor }) => ({ opening: openingFor(cursor), json, closing: BLANK_LINE, isFramed: false }),
  heartbeat: ':\n\n',
  complete: 'event: complete\ndata:\n\n',
  interrupt: '',
};

const partHead = (length: number): string =>
  `\r\nContent-Type: application/json; charset=utf-8\r\nContent-Length: ${length}\r\n\r\n`;

function multipart(before: string, after: string, heartbeat: string): StreamFormat {
  const closing = Buffer.from(`${after}\r\n---`);
  return {
    contentType: 'multipart/mixed; boundary="-"',
    start: () => '\r\n---',
    wrap(json) {
      const opening = Buffer.from(partHead(before.length + json.length + after.length) + before);
      return { opening, json, closing, isFramed: false };
    },
    heartbeat,
    complete: '--\r\n',
    interrupt: '--\r\n',
  };
}

/** The heartbeat is a space, which RFC 2046 allows after a boundary, so no client can mistake it for a result. */
const MULTIPART = multipart('', '', ' ');
const APOLLO_MULTIPART = multipart('{"payload":', '}', `${partHead(2)}{}\r\n---`);

export function streamFormatFor(accept = '*/*'): StreamFormat | undefined {
  if (/subscriptionSpec/i.test(accept)) return APOLLO_MULTIPART;
  if (/text\/(event-stream|\*)/i.test(accept)) return EVENT_STREAM;
  return /multipart\/mixed|\*\/\*/i.test(accept) ? MULTIPART : undefined;
}
