import { EncodeError } from '../errors.js';
import { type FloatingField, type FloatingFields, isFlat, isList, type Layout, type List } from '../messages/layout.js';
import type { LooseFields } from '../messages/types.js';
import { nulls } from '../values/index.js';
import type { Charset } from './charset.js';
import { HEADER_BYTES, MAX_ECC_TOTAL_BYTES, maxMessageBytesWritten, tagBytes } from './limits.js';
import { valueCodecs } from './values.js';

export interface WriteOptions {
  /** Leave out the fields that the protocol version lacks, as a server does for an older client. */
  readonly dropNewer?: boolean;
}

/** Writes one message, strictly: what a server would refuse is an EncodeError, and nothing is ever cut. */
export class MessageWriter {
  private readonly chunks: Buffer[] = [Buffer.allocUnsafe(HEADER_BYTES)];
  private eccBytes = 0;

  constructor(
    private readonly version: number,
    private readonly charset: Charset,
    private readonly options: WriteOptions,
  ) {}

  write(name: string, layout: Layout, fields: LooseFields): Buffer {
    if ((layout.since ?? 0) > this.version) throw this.tooNew(name, layout.since);
    const floating = layout.floating ?? {};
    const values = withCounts(floating, fields);

    for (const [path, field] of Object.entries(layout.fixed)) {
      if (!this.isInVersion(field.since, path, fields[path])) continue;
      const codec = valueCodecs[field.type];
      const value = values[path] ?? (field.null ? nulls[field.null] : codec.zero);
      this.chunks.push(codec.write(value, { path, maxBytes: Infinity, charset: this.charset }));
    }
    this.writeFloating(floating, values, '');

    const frame = Buffer.concat(this.chunks);
    checkTotal('namedVariables', this.eccBytes, MAX_ECC_TOTAL_BYTES);
    checkTotal(name, frame.length, maxMessageBytesWritten(this.version));
    frame.writeUInt32BE(frame.length - HEADER_BYTES, 0);
    frame.writeUInt32BE(layout.type, 4);
    return frame;
  }

  private writeFloating(fields: FloatingFields, values: LooseFields, prefix: string): void {
    for (const [name, field] of Object.entries(fields)) {
      const value = values[name] ?? undefined;
      if (value === undefined) {
        if (!isList(field) && field.required) throw new EncodeError(prefix + name, 'missing', 'is required');
      } else if (isList(field)) this.writeList(field, value, prefix + name);
      else this.writeField(field, value, prefix + name);
    }
  }

  private writeList(list: List, entries: unknown, path: string): void {
    if (!Array.isArray(entries)) throw new EncodeError(path, 'invalid', 'must be a list');
    if (entries.length > (list.maxEntries ?? Infinity)) {
      throw new EncodeError(path, 'tooMuch', `has ${entries.length} entries, and the limit is ${list.maxEntries}`);
    }
    const only = isFlat(list) ? (Object.values(list.entry)[0] as FloatingField) : undefined;
    for (const [index, entry] of entries.entries()) {
      if (only) this.writeField(only, entry, `${path}[${index}]`);
      else this.writeFloating(list.entry, withCounts(list.entry, entry as LooseFields), `${path}[${index}].`);
    }
  }

  private writeField(field: FloatingField, value: unknown, path: string): void {
    if (!this.isInVersion(field.since, path, value)) return;
    const width = tagBytes(this.version);
    const largest = 2 ** (8 * width) - 1;
    if (field.tag > largest) throw this.tooNew(path, 20);

    const maxBytes = Math.min(field.maxBytes ?? largest, largest);
    const data = valueCodecs[field.type].write(value, { path, maxBytes, charset: this.charset });
    if (field.type === 'NAMEDVAR' || field.type === 'NAMEDARRAY') this.eccBytes += data.length;

    const head = Buffer.allocUnsafe(2 * width);
    head.writeUIntBE(field.tag, 0, width);
    head.writeUIntBE(data.length, width, width);
    this.chunks.push(head, data);
  }

  private isInVersion(since: number | undefined, path: string, value: unknown): boolean {
    if ((since ?? 0) <= this.version) return true;
    if (value === undefined || this.options.dropNewer) return false;
    throw this.tooNew(path, since);
  }

  private tooNew(path: string, since: number | undefined): EncodeError {
    return new EncodeError(path, 'tooNew', `needs protocol ${since}, and the session speaks ${this.version}`);
  }
}

/** A count always comes from its list, so that the two cannot disagree. */
function withCounts(fields: FloatingFields, values: LooseFields): LooseFields {
  let counted = values;
  for (const [name, field] of Object.entries(fields)) {
    if (!isList(field) || field.countedBy === undefined) continue;
    const entries = values[name];
    if (Array.isArray(entries)) counted = { ...counted, [field.countedBy]: entries.length };
    else if (values[field.countedBy]) counted = { ...counted, [field.countedBy]: 0 };
  }
  return counted;
}

function checkTotal(path: string, bytes: number, limit: number): void {
  if (bytes > limit)
    throw new EncodeError(path, 'tooMuch', `would take ${bytes} bytes, and the limit is ${limit} bytes`);
}
