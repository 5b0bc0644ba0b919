import type { Writable } from 'node:stream';

/** An outgoing result in three parts, so that subscribers can share the JSON between their own wrappers. */
export interface Message {
  readonly opening: Buffer;
  readonly json: Buffer;
  readonly closing: Buffer;
  /** Whether it goes in a WebSocket frame. */
  readonly isFramed: boolean;
}

const FINAL_TEXT_FRAME = 0x81;
const TWO_BYTE_LENGTH = 126;
const EIGHT_BYTE_LENGTH = 127;

const bodyLength = ({ opening, json, closing }: Message): number => opening.length + json.length + closing.length;

function headerLength(body: number): number {
  if (body < TWO_BYTE_LENGTH) return 2;
  return body < 2 ** 16 ? 4 : 10;
}

export function wireLength(message: Message): number {
  const body = bodyLength(message);
  return message.isFramed ? headerLength(body) + body : body;
}

/** Writes a frame's header, as in RFC 6455, section 5.2. A server's frames are not masked. */
function writeHeader(bytes: Buffer, at: number, body: number): number {
  const header = headerLength(body);
  bytes[at] = FINAL_TEXT_FRAME;
  if (header === 2) bytes[at + 1] = body;
  else if (header === 4) {
    bytes[at + 1] = TWO_BYTE_LENGTH;
    bytes.writeUInt16BE(body, at + 2);
  } else {
    bytes[at + 1] = EIGHT_BYTE_LENGTH;
    bytes.writeBigUInt64BE(BigInt(body), at + 2);
  }
  return header;
}

/** Copies all the messages into one buffer, which saves a buffer and two stream writes for each. */
function copyInto(messages: readonly Message[], bytes: Buffer): void {
  let at = 0;
  for (const message of messages) {
    const { opening, json, closing } = message;
    if (message.isFramed) at += writeHeader(bytes, at, bodyLength(message));
    bytes.set(opening, at);
    bytes.set(json, (at += opening.length));
    at += json.length;
    for (let index = 0; index < closing.length; index++) bytes[at++] = closing[index] ?? 0;
  }
}

let spare: Buffer | undefined;

/** The kernel usually takes a write at once, so the next socket can reuse the buffer while it is in the CPU's cache. */
export function writeMessages(socket: Writable, messages: readonly Message[], totalLength: number): void {
  const buffer = spare && spare.length >= totalLength ? spare : Buffer.allocUnsafe(totalLength);
  copyInto(messages, buffer);
  socket.write(buffer.subarray(0, totalLength));
  spare = socket.writableLength ? undefined : buffer;
}
