import type { EnumName, MaskName, NullName } from '../values/index.js';

/** The value that each wire type has in a program. UNSPEC is hex, and TIME is Unix seconds. */
export interface WireValues {
  CHAR: number;
  UCHAR: number;
  SHORT: number;
  USHORT: number;
  INT: number;
  UINT: number;
  TIME: number;
  BOOL: boolean;
  TASKID: TaskId;
  STRING: string;
  UNSPEC: string;
  USHORT_ARRAY: readonly number[];
  NAMEDVAR: NamedValue;
  NAMEDARRAY: NamedValue & { readonly index: number };
}
export type WireType = keyof WireValues;

export interface TaskId {
  readonly taskGroupHigh: number;
  readonly taskGroupLow: number;
  readonly sequenceNumber: number;
}

export interface NamedValue {
  readonly name: string;
  readonly value: string;
}

export interface Field {
  readonly type: WireType;
  /** The first protocol version that has this field. */
  readonly since?: number;
  readonly enum?: EnumName;
  readonly mask?: MaskName;
  /** The constant that stands for "none". It is written when the field is left out. */
  readonly null?: NullName;
}

export interface FloatingField extends Field {
  readonly tag: number;
  /** A second tag that is accepted on reading. */
  readonly alsoTag?: number;
  /** For a STRING this includes its NUL. */
  readonly maxBytes?: number;
  readonly required?: boolean;
}

/** Floating fields that repeat. A new entry starts when a field of the current one comes again. */
export interface List {
  readonly entry: FloatingFields;
  readonly countedBy?: string;
  readonly maxEntries?: number;
}

export type FixedFields = Readonly<Record<string, Field>>;
export type FloatingFields = { readonly [name: string]: FloatingField | List };

/** One message. Fields go on the wire in the order of their keys. */
export interface Layout {
  readonly type: number;
  readonly sender: 'client' | 'server' | 'both';
  readonly since?: number;
  readonly fixed: FixedFields;
  readonly floating?: FloatingFields;
}
export type Layouts = Readonly<Record<string, Layout>>;

export const isList = (field: FloatingField | List): field is List => 'entry' in field;

/** An entry of ECC values is the value itself, not an object around it. */
export function isFlat(list: List): boolean {
  const [first, ...others] = Object.values(list.entry);
  return !!first && !others.length && !isList(first) && (first.type === 'NAMEDVAR' || first.type === 'NAMEDARRAY');
}
