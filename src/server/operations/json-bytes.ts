const [SPACE, QUOTE, BACKSLASH, DELETE] = [0x20, 0x22, 0x5c, 0x7f];
const FIRST_BYTES = 64 * 1024;
const MOST_BYTES_KEPT = 8 * 1024 * 1024;

export const TOO_LARGE = new Error('The JSON has outgrown its limit');

const lent = new WeakSet<ArrayBufferLike>();
let returned: Buffer | undefined;

/** Says that a result has been sent. Fresh memory is slow to touch, so a large result's is used for the next. */
export function giveBack({ buffer }: Buffer): void {
  if (lent.delete(buffer) && buffer.byteLength <= MOST_BYTES_KEPT) returned = Buffer.from(buffer);
}

/** JSON text, built up as UTF-8. Joining strings instead would spend most of its time on garbage. */
export class JsonBytes {
  private bytes: Buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);
  private length = 0;
  maxBytes = Infinity;

  /** For keys and punctuation, which are too short to be worth a call to `set`. */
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

  /** What has been written: a copy if it is small, and otherwise the memory itself. */
  take(): Buffer {
    if (this.length > this.maxBytes) throw TOO_LARGE;
    const json = this.bytes.subarray(0, this.length);
    if (json.length <= FIRST_BYTES) return Buffer.from(json);
    lent.add(json.buffer);
    this.bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
    return json;
  }

  clear(): void {
    this.length = 0;
    if (this.bytes.length > MOST_BYTES_KEPT) this.bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
  }

  /** False, with nothing written, for a string that needs escaping or is not ASCII. */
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
      const larger = returned && returned.length >= needed ? returned : Buffer.allocUnsafeSlow(2 * needed);
      returned = undefined;
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
  }
}
