import { createWriteStream, fchmodSync, fstatSync, openSync, type WriteStream } from 'node:fs';
import type { Codec } from '../../cti/codec/codec.js';
import type { Logger } from '../../cti/logger.js';
import type { FrameObserver } from '../../cti/session/session.js';
import type { SensitiveData } from '../../live/model/sensitive-data.js';
import { fileProblem } from '../../config/files.js';
import { UsageError } from '../../config/usage-error.js';
import { withoutSensitiveData } from './sensitive-frames.js';

/** Keypad digits are often a PIN or a card number. */
export const SECRET_FIELDS = ['clientPassword', 'agentPassword', 'dtmfString'];
const MAX_FILE_BYTES = 1024 ** 3;
const MAX_UNWRITTEN_BYTES = 16 * 1024 ** 2;

/** Encodes the frame again with its secrets empty, so that not even their length remains. */
function blanked(frame: Buffer, codec: Codec): Buffer {
  const message = codec.decode(frame);
  const present = 'fields' in message ? SECRET_FIELDS.filter((name) => message.fields[name]) : [];
  if (!('fields' in message) || !present.length) return frame;
  return codec.encodeLoose(message.type, {
    ...message.fields,
    ...Object.fromEntries(present.map((name) => [name, ''])),
  });
}

export const traceLine = (
  frame: Buffer,
  direction: 'sent' | 'received',
  version: number,
  at: Date | undefined,
): string => JSON.stringify({ at, direction, version, hex: frame.toString('hex') });

/** Appends each frame to a file as a line of JSON. Tracing stops, and says so, before it could harm the gateway. */
export class Trace {
  private readonly file: WriteStream;
  private bytes: number;

  constructor(
    path: string,
    private readonly sensitive: SensitiveData,
    private readonly logger: Logger,
  ) {
    try {
      const fd = openSync(path, 'a', 0o600);
      const existing = fstatSync(fd);
      if (existing.isFile()) fchmodSync(fd, 0o600);
      this.bytes = existing.size;
      this.file = createWriteStream(path, { fd });
    } catch (error) {
      throw new UsageError(`--trace: cannot write ${path}: ${fileProblem(error)}.`);
    }
    this.file.on('error', (error) => logger.error({}, `Tracing has stopped: ${error.message}`));
  }

  readonly record: FrameObserver = (frame, direction, codec) => {
    const { file } = this;
    if (!file.writable) return;
    if (this.bytes > MAX_FILE_BYTES || file.writableLength > MAX_UNWRITTEN_BYTES) {
      this.logger.error(
        {},
        `Tracing has stopped: ${this.bytes > MAX_FILE_BYTES ? 'the file has reached 1 GiB' : 'the disk cannot keep up'}`,
      );
      return void file.end();
    }
    const kept = withoutSensitiveData(direction === 'sent' ? blanked(frame, codec) : frame, codec, this.sensitive);
    const line = `${traceLine(kept, direction, codec.version, new Date())}\n`;
    this.bytes += line.length;
    file.write(line);
  };

  close(): Promise<void> {
    return new Promise((resolve) => this.file.end(resolve));
  }
}
