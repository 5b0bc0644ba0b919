import type { Writable } from 'node:stream';

/** A result on its way out, in the parts that it is shared in: the transport's wrapping, and the common JSON. */
export interface Message {
  readonly opening: Buffer;
  readonly json: Buffer;
  readonly closing: Buffer;
  /** Whether it goes in a WebSocket frame. */
  readonly isFramed: boolean;
}

const FINAL_TEXT_FRAME = 0x81;
const [TWO_BYTE_LENGTH, EIGHT_BYTE_LENGTH] = [126, 127];

const bodyLength = ({ opening, json, closing }: Message): number => opening.length + json.length + closing.length;
const headerLength = (body: number): number => (body < TWO_BYTE_LENGTH ? 2 : body < 2 ** 16 ? 4 : 10);

export function wireLength(message: Message): number {
  const body = bodyLength(message);
  return message.isFramed ? headerLength(body) + body : body;
}

/** RFC 6455, section 5.2. A server's frames are not masked, so this is all there is to it. */
function writeHeader(bytes: Buffer, at: number, body: number): number {
  const header = headerLength(body);
  bytes[at] = FINAL_TEXT_FRAME;
  bytes[at + 1] = header === 2 ? body : header === 4 ? TWO_BYTE_LENGTH : EIGHT_BYTE_LENGTH;
  if (header === 4) bytes.writeUInt16BE(body, at + 2);
  if (header === 10) bytes.writeBigUInt64BE(BigInt(body), at + 2);
  return header;
}

/** One buffer for all spares each delivery a buffer and two stream writes of its own. */
function layOut(messages: readonly Message[], bytes: Buffer): void {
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

/** The kernel usually takes a write at once, and then the next socket can have the same buffer, warm in the cache. */
export function writeMessages(socket: Writable, messages: readonly Message[], totalLength: number): void {
  const buffer = spare && spare.length >= totalLength ? spare : Buffer.allocUnsafe(totalLength);
  layOut(messages, buffer);
  socket.write(buffer.subarray(0, totalLength));
  spare = socket.writableLength ? undefined : buffer;
}
