const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;
const FIRST_BYTES = 64 * 1024;
const MOST_BYTES_KEPT = 8 * 1024 * 1024;

export const TOO_LARGE = new Error('The JSON has outgrown its limit');

const inUse = new WeakSet<ArrayBufferLike>();
let spare: Buffer | undefined;

/** Call this once a result has been sent. Fresh memory is slow to touch, so a large result's buffer is reused. */
export function recycleBuffer({ buffer }: Buffer): void {
  if (inUse.delete(buffer) && buffer.byteLength <= MOST_BYTES_KEPT) spare = Buffer.from(buffer);
}

/** Builds JSON text as UTF-8 bytes. Joining strings instead would spend most of its time on garbage collection. */
export class JsonBytes {
  private bytes: Buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);
  length = 0;
  maxBytes = Infinity;

  /** Copies byte by byte, since keys and punctuation are too short to be worth a call to `set`. */
  raw(piece: Uint8Array): void {
    const bytes = this.roomFor(piece.length);
    let at = this.length;
    for (let index = 0; index < piece.length; index++) bytes[at++] = piece[index] as number;
    this.length = at;
  }

  value(value: unknown): void {
    if (typeof value === 'string' && this.plainString(value)) return;
    const json = JSON.stringify(value);
    this.length += this.roomFor(3 * json.length).write(json, this.length);
  }

  /** Gives what has been written: the buffer itself if that can be reused, and otherwise a copy of its exact size. */
  take(): Buffer {
    if (this.length > this.maxBytes) throw TOO_LARGE;
    const json = this.bytes.subarray(0, this.length);
    if (json.length <= FIRST_BYTES || json.length > MOST_BYTES_KEPT) return Buffer.from(json);
    inUse.add(json.buffer);
    this.bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
    return json;
  }

  clear(): void {
    this.length = 0;
    if (this.bytes.length > MOST_BYTES_KEPT) this.bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
  }

  /** Returns false, and writes nothing, for a string that needs escaping or is not ASCII. */
  private plainString(text: string): boolean {
    const bytes = this.roomFor(text.length + 2);
    let at = this.length;
    bytes[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < SPACE || code >= DELETE || code === QUOTE || code === BACKSLASH) return false;
      bytes[at++] = code;
    }
    bytes[at++] = QUOTE;
    this.length = at;
    return true;
  }

  private roomFor(more: number): Buffer {
    if (this.length + more > this.bytes.length) {
      if (this.length > this.maxBytes) throw TOO_LARGE;
      const needed = this.length + more;
      const larger = spare && spare.length >= needed ? spare : Buffer.allocUnsafeSlow(2 * needed);
      spare = undefined;
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
  }
}
