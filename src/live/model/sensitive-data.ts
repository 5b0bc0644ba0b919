import type { CallData } from './call-data.js';
import type { Contact } from './call.js';
import { eccKey, keysOf, TEXT_FIELDS, variableKey } from './data-names.js';

declare const checked: unique symbol;
/** Call data that has been through `SensitiveData`. The schema takes no other, so no field can skip the check. */
export type CheckedData = CallData & { readonly [checked]: true };

/** Decides which call data is held back, for the API, the history and traces alike. */
export class SensitiveData {
  static readonly NONE = new SensitiveData([]);
  readonly isEmpty: boolean;
  private readonly keys: ReadonlySet<string>;
  private readonly prefixes: readonly string[];

  constructor(names: readonly string[]) {
    const keys = names.flatMap(keysOf);
    this.isEmpty = !keys.length;
    this.keys = new Set(keys);
    this.prefixes = keys.flatMap((key) => (key.endsWith('*') ? key.slice(0, -1) : []));
  }

  has(key: string): boolean {
    return this.keys.has(key) || this.prefixes.some((prefix) => key.startsWith(prefix));
  }

  /** The customer's number, unless it was taken from `customerPhoneNumber` and that is held back. */
  visibleNumber(contact: Contact | undefined, data: CallData): string | undefined {
    const isFromData = contact?.isNumberFromData || data.customerPhoneNumber;
    return isFromData && this.has('customerPhoneNumber') ? undefined : contact?.customerNumber;
  }

  removeFrom(data: CallData): CheckedData {
    if (this.isEmpty) return data as CheckedData;
    const kept = {
      ...data,
      variables: data.variables.filter(({ number }) => !this.has(variableKey(number))),
      namedVariables: data.namedVariables.filter(({ name }) => !this.has(eccKey(name))),
    };
    for (const field of TEXT_FIELDS) if (kept[field] && this.has(field)) kept[field] = undefined;
    return kept as CallData as CheckedData;
  }
}
