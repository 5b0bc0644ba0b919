import { DecodeError } from '../errors.js';
import { type FloatingFields, isFlat, isList, type Layout, type WireType } from '../messages/layout.js';
import type { LooseFields } from '../messages/types.js';
import type { Charset } from './charset.js';
import { HEADER_BYTES, tagBytes } from './limits.js';
import { type ValueCodec, valueCodecs } from './values.js';

type Draft = Record<string, unknown>;

/** Called for each floating field that is left out of the result. */
export type OnSkippedField = (tag: number, why: 'unknownTag' | 'wrongWidth') => void;

/** Where a tag's value goes: under `name`, in the current entry of the innermost of `lists`. */
interface Slot {
  readonly name: string;
  readonly lists: readonly string[];
  readonly flat: boolean;
  readonly type: WireType;
  readonly codec: ValueCodec;
}

/** The bytes of one floating field's value. It has no name and no type if the layout has no such field of that width. */
export interface Span {
  readonly name?: string;
  readonly type?: WireType;
  readonly bytes: Buffer;
}

/** Reads one layout at one protocol version, leniently. */
export class MessageReader {
  private readonly fixed: { name: string; codec: ValueCodec; start: number; end: number }[] = [];
  private readonly fixedEnd: number = HEADER_BYTES;
  /** The slots, indexed by tag. */
  private readonly slots: (Slot | undefined)[] = [];
  private readonly tagBytes: number;

  constructor(
    readonly name: string,
    layout: Layout,
    version: number,
    private readonly charset: Charset,
  ) {
    this.tagBytes = tagBytes(version);
    for (const [name, field] of Object.entries(layout.fixed)) {
      if ((field.since ?? 0) > version) continue;
      const codec = valueCodecs[field.type];
      const start = this.fixedEnd;
      this.fixedEnd += codec.width ?? 0;
      this.fixed.push({ name, codec, start, end: this.fixedEnd });
    }
    this.addSlots(layout.floating ?? {}, []);
  }

  read(frame: Buffer, onSkipped?: OnSkippedField): LooseFields {
    if (frame.length < this.fixedEnd) {
      const has = frame.length - HEADER_BYTES;
      const needs = this.fixedEnd - HEADER_BYTES;
      throw new DecodeError(`${this.name} has a body of ${has} bytes, and its fixed part needs ${needs}`);
    }
    const fields: Draft = {};
    for (const { name, codec, start, end } of this.fixed) fields[name] = codec.read(frame, start, end, this.charset);

    const width = this.tagBytes;
    for (let at = this.fixedEnd; at < frame.length;) {
      const start = at + 2 * width;
      const end = start > frame.length ? start : start + numberAt(frame, at + width, width);
      if (end > frame.length) throw new DecodeError(`${this.name} ends inside the floating field at byte ${at}`);
      const tag = numberAt(frame, at, width);
      at = end;

      const slot = this.slots[tag];
      const fits = slot && (slot.codec.width ?? end - start) === end - start;
      const value = fits ? slot.codec.read(frame, start, end, this.charset) : undefined;
      if (slot && value !== undefined) place(fields, slot, value);
      else onSkipped?.(tag, slot ? 'wrongWidth' : 'unknownTag');
    }
    return fields;
  }

  /** Lists the floating fields of a frame that `read` accepts. */
  *spans(frame: Buffer): Generator<Span> {
    const width = this.tagBytes;
    for (let at = this.fixedEnd; at < frame.length;) {
      const slot = this.slots[numberAt(frame, at, width)];
      const start = at + 2 * width;
      const bytes = frame.subarray(start, (at = start + numberAt(frame, at + width, width)));
      yield slot && (slot.codec.width ?? bytes.length) === bytes.length
        ? { name: slot.name, type: slot.type, bytes }
        : { bytes };
    }
  }

  private addSlots(fields: FloatingFields, lists: readonly string[], flatList?: string): void {
    for (const [name, field] of Object.entries(fields)) {
      if (isList(field)) {
        if (isFlat(field)) this.addSlots(field.entry, lists, name);
        else this.addSlots(field.entry, [...lists, name]);
        continue;
      }
      const slot = {
        name: flatList ?? name,
        lists,
        flat: flatList !== undefined,
        type: field.type,
        codec: valueCodecs[field.type],
      };
      this.slots[field.tag] = slot;
      if (field.alsoTag !== undefined) this.slots[field.alsoTag] ??= slot;
    }
  }
}

const numberAt = (frame: Buffer, at: number, width: number): number =>
  width === 1 ? frame.readUInt8(at) : frame.readUInt16BE(at);

function place(fields: Draft, { name, lists, flat }: Slot, value: unknown): void {
  let target = fields;
  let depth = 0;
  for (const list of lists) {
    const entries = (target[list] ??= []) as Draft[];
    let entry = entries.at(-1);
    const innermost = ++depth === lists.length;
    if (!entry || (innermost && !flat && name in entry)) {
      entry = {};
      entries.push(entry);
    }
    target = entry;
  }
  if (flat) ((target[name] ??= []) as unknown[]).push(value);
  else target[name] = value;
}
