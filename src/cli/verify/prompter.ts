import { createInterface, type Interface } from 'node:readline';
import { Writable } from 'node:stream';

/** Reads answers from a terminal or a pipe. */
export class Prompter {
  private reader?: Interface;
  private lines?: AsyncIterator<string, undefined>;
  private isSecret = false;

  /** Undefined when the input has ended. A secret is not echoed. */
  async ask(question: string, isSecret = false): Promise<string | undefined> {
    this.reader ??= this.open();
    this.lines ??= this.reader[Symbol.asyncIterator]();
    this.reader.setPrompt(question);
    process.stdout.write(question);
    this.isSecret = isSecret;
    const { value } = await this.lines.next();
    this.isSecret = false;
    if (isSecret || !process.stdin.isTTY) process.stdout.write('\n');
    return value;
  }

  close(): void {
    this.reader?.close();
  }

  private open(): Interface {
    const output = new Writable({
      write: (chunk: Buffer, _, done) => {
        if (!this.isSecret) process.stdout.write(chunk);
        done();
      },
    });
    const reader = createInterface({ input: process.stdin, output, terminal: process.stdin.isTTY, historySize: 0 });
    // readline takes Ctrl-C as a key while it reads a terminal, so the signal is raised here.
    return reader.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  }
}
