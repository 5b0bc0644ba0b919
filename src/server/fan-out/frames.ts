import type { Writable } from 'node:stream';

/** A `next` message, in the parts that it is shared in: the subscriber's own opening, and the common result. */
export interface Message {
  readonly opening: Buffer;
  readonly json: Buffer;
}

const FINAL_TEXT_FRAME = 0x81;
const CLOSING_BRACE = 0x7d;
const [TWO_BYTE_LENGTH, EIGHT_BYTE_LENGTH] = [126, 127];

const bodyLength = ({ opening, json }: Message): number => opening.length + json.length + 1;
const headerLength = (body: number): number => (body < TWO_BYTE_LENGTH ? 2 : body < 2 ** 16 ? 4 : 10);

export const frameLength = (message: Message): number => headerLength(bodyLength(message)) + bodyLength(message);

/**
 * Lays messages out as WebSocket frames (RFC 6455, section 5.2) in one buffer. A server's frames are not masked, so
 * this is all there is to it, and it spares each delivery a buffer and two stream writes of its own.
 */
function layOut(messages: readonly Message[], bytes: Buffer): void {
  let at = 0;
  for (const message of messages) {
    const { opening, json } = message;
    const body = bodyLength(message);
    const header = headerLength(body);
    bytes[at] = FINAL_TEXT_FRAME;
    bytes[at + 1] = header === 2 ? body : header === 4 ? TWO_BYTE_LENGTH : EIGHT_BYTE_LENGTH;
    if (header === 4) bytes.writeUInt16BE(body, at + 2);
    if (header === 10) bytes.writeBigUInt64BE(BigInt(body), at + 2);
    bytes.set(opening, at + header);
    bytes.set(json, at + header + opening.length);
    at += header + body;
    bytes[at - 1] = CLOSING_BRACE;
  }
}

let spare: Buffer | undefined;

/** The kernel usually takes a write at once, and then the next socket can have the same buffer, warm in the cache. */
export function writeFrames(socket: Writable, messages: readonly Message[], totalLength: number): void {
  const buffer = spare && spare.length >= totalLength ? spare : Buffer.allocUnsafe(totalLength);
  layOut(messages, buffer);
  socket.write(buffer.subarray(0, totalLength));
  spare = socket.writableLength ? undefined : buffer;
}
