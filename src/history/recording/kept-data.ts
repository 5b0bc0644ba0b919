// What the history keeps of call data. Each record, late write and open row passes through here on its way in.
import { type CallData, NO_DATA } from '../../live/model/call-data.js';
import type { Contact } from '../../live/model/call.js';
import type { SensitiveData } from '../../live/model/sensitive-data.js';
import { visibleNumberOf } from '../hidden-numbers.js';
import type { Write } from '../records.js';
import type { SavedRecord } from './open-call-record.js';

export interface DataOptions {
  readonly keepsData: boolean;
  readonly sensitive: SensitiveData;
}

const keptData = (data: CallData, { keepsData, sensitive }: DataOptions): CallData =>
  keepsData ? sensitive.removeFrom(data) : NO_DATA;

export function keptWrite(write: Write, options: DataOptions): Write | undefined {
  if (write.kind === 'data') return options.keepsData ? { ...write, data: keptData(write.data, options) } : undefined;
  if (write.kind !== 'call') return write;
  const { record } = write;
  const customerNumber = visibleNumberOf(record, options.sensitive);
  return { kind: 'call', record: { ...record, customerNumber, data: keptData(record.data, options) } };
}

export function keptOpenRecord(saved: SavedRecord, options: DataOptions): SavedRecord {
  const { seen, inherited, heldContact, ownNote } = saved;
  // A leader of an earlier release does not mark a number's source, so any dialer's contact counts too.
  const kept = (contact: Contact | undefined): Contact | undefined =>
    (contact?.isNumberFromData || contact?.dialerMode) && options.sensitive.has('customerPhoneNumber')
      ? { ...contact, customerNumber: undefined }
      : contact;
  return {
    ...saved,
    seen: {
      ...seen,
      call: { ...seen.call, contact: kept(seen.call.contact), data: keptData(seen.call.data, options) },
    },
    inherited: inherited && { ...inherited, contact: kept(inherited.contact) },
    heldContact: kept(heldContact),
    ownNote: keptData({ ...NO_DATA, wrapUp: ownNote }, options).wrapUp,
  };
}
