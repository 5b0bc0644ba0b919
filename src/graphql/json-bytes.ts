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

/** A fixed piece of JSON, such as a key. It is too short to be worth a call to `set`, so it is copied in words. */
export class Literal {
  readonly words: Int32Array;
  readonly length: number;

  constructor(ascii: string) {
    const bytes = Buffer.from(`${ascii}\0\0\0`);
    this.length = ascii.length;
    this.words = new Int32Array(bytes.length >> 2).map((_, index) => bytes.readInt32LE(4 * index));
  }
}

const viewOf = ({ buffer, byteOffset, length }: Buffer): DataView => new DataView(buffer, byteOffset, length);

/** Builds JSON text as UTF-8 bytes. Joining strings instead would spend most of its time on garbage collection. */
export class JsonBytes {
  private bytes: Buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);
  private view = viewOf(this.bytes);
  length = 0;
  maxBytes = Infinity;

  literal({ words, length }: Literal): void {
    this.roomFor(4 * words.length);
    const { view, length: start } = this;
    for (let index = 0; index < words.length; index++) view.setInt32(start + 4 * index, words[index] as number, true);
    this.length = start + length;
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
    this.use(Buffer.allocUnsafeSlow(FIRST_BYTES));
    return json;
  }

  clear(): void {
    this.length = 0;
    if (this.bytes.length > MOST_BYTES_KEPT) this.use(Buffer.allocUnsafeSlow(FIRST_BYTES));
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

  private use(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  private roomFor(more: number): Buffer {
    if (this.length + more > this.bytes.length) {
      if (this.length > this.maxBytes) throw TOO_LARGE;
      const needed = this.length + more;
      const larger = spare && spare.length >= needed ? spare : Buffer.allocUnsafeSlow(2 * needed);
      spare = undefined;
      this.bytes.copy(larger, 0, 0, this.length);
      this.use(larger);
    }
    return this.bytes;
  }
}
