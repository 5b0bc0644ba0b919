import { MAX_ECC_TOTAL_BYTES } from '../../cti/codec/limits.js';
import { callVariables } from '../../cti/messages/field-groups.js';
import type { Input } from '../../cti/messages/types.js';
import { Refusal } from '../refusal.js';
import type { CallData, World } from './world.js';

/** Call data under its wire names. */
export type DataFields = Omit<Partial<Input<'SET_CALL_DATA_REQ'>>, 'connectionDeviceId'> & {
  readonly dnis?: string;
  readonly dialedNumber?: string;
};

const TEXTS = [
  ...Object.keys(callVariables),
  'callWrapupData',
  'ani',
  'dnis',
  'dialedNumber',
  'callerEnteredDigits',
  'userToUserInfo',
  'customerPhoneNumber',
  'customerAccountNumber',
];

const DIALER_VARIABLES = [
  'BAAccountNumber',
  'BABuddyName',
  'BACampaign',
  'BADialedListID',
  'BAResponse',
  'BAStatus',
  'BATimeZone',
];

/** A caller's number as the trunk presents it. An empty one is withheld. */
export function presentedNumber(world: World, number: string): string {
  if (!number) return world.has('anonymous-callers') ? 'anonymous' : '';
  return world.has('sip-parameters') ? `${number};rn=123456;oli=00` : number;
}

export const textsIn = (fields: DataFields): Record<string, string> =>
  Object.fromEntries(
    Object.entries(fields).filter(
      (entry): entry is [string, string] => TEXTS.includes(entry[0]) && entry[1] !== undefined,
    ),
  );

/** The dialer's own variables, such as BAStatus, come with it. */
const isConfigured = ({ options }: World, name: string): boolean =>
  options.eccVariables?.includes(name) !== false || DIALER_VARIABLES.includes(name);

/** Gives a copy of `base` with `fields` written over it, or throws if a server would refuse them. */
export function dataWith(world: World, fields: DataFields, base?: CallData): CallData {
  const ecc = new Map(base?.ecc);
  for (const variable of [...(fields.namedVariables ?? []), ...(fields.namedArrays ?? [])]) {
    const index = 'index' in variable ? `[${String(variable.index)}]` : '';
    if (!isConfigured(world, variable.name)) {
      throw Refusal.status(index ? 'E_CTI_NAMED_ARRAY_NOT_CONFIGURED' : 'E_CTI_NAMED_VARIABLE_NOT_CONFIGURED');
    }
    ecc.set(variable.name + index, variable);
  }
  let bytes = 0;
  for (const { name, value, index } of ecc.values())
    bytes += world.byteLength(name + value) + (index === undefined ? 2 : 3);
  if (bytes > MAX_ECC_TOTAL_BYTES) throw Refusal.status('E_CTI_TOO_MUCH_DATA');
  return { texts: { ...base?.texts, ...textsIn(fields) }, ecc };
}

export function eccFields({ ecc }: CallData): Pick<DataFields, 'namedVariables' | 'namedArrays'> {
  const values = [...ecc.values()];
  return {
    namedVariables: values.filter(({ index }) => index === undefined),
    namedArrays: values.flatMap(({ name, value, index }) => (index === undefined ? [] : { name, value, index })),
  };
}

export const dataFields = (data: CallData): DataFields => ({ ...data.texts, ...eccFields(data) });
