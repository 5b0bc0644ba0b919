// Sensitive data is overwritten in place, so that the order and widths of a frame's fields stay as they were sent.
import type { Codec } from '../../cti/codec/codec.js';
import { HEADER_BYTES } from '../../cti/codec/limits.js';
import type { Span } from '../../cti/codec/reader.js';
import { dataOf } from '../../live/model/call-data.js';
import { eccKey, valuesIn } from '../../live/model/data-names.js';
import type { SensitiveData } from '../../live/model/sensitive-data.js';

/** What no layout explains may hold anything, and so counts as sensitive. */
function sensitiveBytes({ name, type, bytes }: Span, sensitive: SensitiveData, codec: Codec): Buffer | undefined {
  if (!name) return bytes;
  if (type === 'NAMEDVAR' || type === 'NAMEDARRAY') {
    const start = type === 'NAMEDARRAY' ? 1 : 0;
    const end = bytes.indexOf(0, start);
    return end < 0 || sensitive.has(eccKey(codec.charset.decode(bytes, start, end)))
      ? bytes.subarray(end < 0 ? start : end)
      : undefined;
  }
  if (type !== 'STRING' && type !== 'UNSPEC') return undefined;
  // The model's own reading says which call data a field of this name would become.
  return valuesIn(dataOf({ [name]: name })).some(([key]) => sensitive.has(key)) ? bytes : undefined;
}

export function withoutSensitiveData(frame: Buffer, codec: Codec, sensitive: SensitiveData): Buffer {
  if (sensitive.isEmpty) return frame;
  const copy = Buffer.from(frame);
  for (const span of codec.spans(copy) ?? [{ bytes: copy.subarray(HEADER_BYTES) }])
    sensitiveBytes(span, sensitive, codec)?.fill(0);
  return copy;
}
