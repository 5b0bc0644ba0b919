import { once } from 'node:events';
import type { Writable } from 'node:stream';

const MAX_UNWRITTEN_BYTES = 8 * 1024 * 1024;
const LAST_LINES_MS = 1_000;

/** Where log lines go. A full disk, or a reader that has stopped, costs lines and never the service. */
export class LogOutput {
  dropped = 0;
  private isFailing = false;

  constructor(
    private readonly stream: Writable,
    private readonly complaints: Writable,
  ) {
    // Each write's callback is told too.
    for (const output of [stream, complaints]) output.on('error', () => undefined);
  }

  write(line: string): void {
    if (this.stream.writableLength > MAX_UNWRITTEN_BYTES) return this.drop('nothing is reading it');
    this.stream.write(line, (error) =>
      error ? this.drop(error.message) : void (this.isFailing &&= this.stream.writableLength > 0),
    );
  }

  async flush(): Promise<void> {
    if (this.stream.writableNeedDrain)
      await once(this.stream, 'drain', { signal: AbortSignal.timeout(LAST_LINES_MS) }).catch(() => undefined);
  }

  private drop(why: string): void {
    this.dropped++;
    if (!this.isFailing) this.complaints.write(`cti-graphql: log and audit lines are being dropped: ${why}.\n`);
    this.isFailing = true;
  }
}
