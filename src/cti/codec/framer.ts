import { FramingError } from '../errors.js';
import { HEADER_BYTES, MAX_BODY_BYTES_READ } from './limits.js';

/** Cuts a byte stream into frames, however it was split or joined on the way. It buffers less than one frame. */
export class Framer {
  private held: Buffer[] = [];
  private heldBytes = 0;
  private wanted = HEADER_BYTES;

  /** The bytes of a frame that has begun and not ended. */
  get pendingBytes(): number {
    return this.heldBytes;
  }

  /** Calls `onFrame` for each frame that the chunk completes, then throws if the next one is too large. */
  push(chunk: Buffer, onFrame: (frame: Buffer) => void): void {
    this.held.push(chunk);
    this.heldBytes += chunk.length;
    if (this.heldBytes < this.wanted) return;

    const bytes = this.held.length === 1 ? chunk : Buffer.concat(this.held);
    let at = 0;
    try {
      for (;;) {
        this.wanted = HEADER_BYTES;
        if (bytes.length - at >= 4) this.wanted += bodyLength(bytes, at);
        if (bytes.length - at < this.wanted) return;
        onFrame(bytes.subarray(at, (at += this.wanted)));
      }
    } finally {
      this.held = at < bytes.length ? [bytes.subarray(at)] : [];
      this.heldBytes = bytes.length - at;
    }
  }
}

function bodyLength(bytes: Buffer, at: number): number {
  const length = bytes.readUInt32BE(at);
  if (length <= MAX_BODY_BYTES_READ) return length;
  throw new FramingError(`A frame claims a body of ${length} bytes, over the limit of ${MAX_BODY_BYTES_READ} (64 KiB)`);
}
