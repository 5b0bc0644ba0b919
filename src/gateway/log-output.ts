import { once } from 'node:events';
import type { Writable } from 'node:stream';

const MAX_UNWRITTEN_BYTES = 8 * 1024 * 1024;
const LAST_LINES_MS = 1_000;

/** The destination of log lines. A full disk, or a reader that has stopped, loses lines and never stops the service. */
export class LogOutput {
  dropped = 0;
  private isFailing = false;

  constructor(
    private readonly stream: Writable,
    private readonly complaints: Writable,
  ) {
    // Errors are ignored here, because each write's callback gets them too.
    for (const output of [stream, complaints]) output.on('error', () => undefined);
  }

  write(line: string): void {
    if (this.stream.writableLength > MAX_UNWRITTEN_BYTES) return this.drop('nothing is reading it');
    this.stream.write(line, (error) => {
      if (error) this.drop(error.message);
      else if (!this.stream.writableLength) this.isFailing = false;
    });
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
