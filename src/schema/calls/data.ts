import {
  type CallVariable,
  type NamedVariable,
  namedVariableOf,
  type RouterCallKey,
  variableOf,
} from '../../live/model/call-data.js';
import type { CheckedData } from '../../live/model/sensitive-data.js';
import { checkVariableNumber } from '../../resolvers/input.js';
import { listOf, oncePerBuilder } from '../common/builder.js';

const NUMBER = '1 to 10.';
const NAME = 'The configured name, such as user.caseId.';
const INDEX = 'For an element of an ECC array, 0 to 255.';

export const declareCallData = oncePerBuilder((builder) => {
  const CallVariableType = builder.objectRef<CallVariable>('CallVariable').implement({
    description: 'One of the ten call variables.',
    fields: (t) => ({
      number: t.exposeInt('number', { description: NUMBER }),
      value: t.exposeString('value', { description: 'Its text.' }),
    }),
  });

  const NamedVariableType = builder.objectRef<NamedVariable>('NamedVariable').implement({
    description: 'An expanded call context (ECC) variable, or one element of an ECC array.',
    fields: (t) => ({
      name: t.exposeString('name', { description: NAME }),
      index: t.exposeInt('index', { nullable: true, description: INDEX }),
      value: t.exposeString('value', { description: 'Its text.' }),
    }),
  });

  const CallDataType = builder.objectRef<CheckedData>('CallData').implement({
    description:
      'The data that travels with a call or task. An empty value reads as null, and is left out of lists. So does one that --sensitive-data names, unless the credential has the scope `sensitive`.',
    fields: (t) => ({
      variable: t.string({
        nullable: true,
        description: 'One call variable.',
        args: { number: t.arg.int({ required: true, description: NUMBER }) },
        resolve: (data, { number }) => variableOf(data, checkVariableNumber('number', number)),
      }),
      variables: t.field({
        type: [CallVariableType],
        description: 'The call variables that are set.',
        ...listOf(10),
        resolve: (data) => data.variables.filter(({ value }) => value),
      }),
      namedVariable: t.string({
        nullable: true,
        description: 'An ECC variable, or with `index` an element of an ECC array.',
        args: { name: t.arg.string({ required: true, description: NAME }), index: t.arg.int({ description: INDEX }) },
        resolve: (data, { name, index }) => namedVariableOf(data, name, index ?? undefined),
      }),
      namedVariables: t.field({
        type: [NamedVariableType],
        description: 'The ECC values that are set.',
        ...listOf(10),
        resolve: (data) => data.namedVariables.filter(({ value }) => value),
      }),
      wrapUp: t.string({
        nullable: true,
        description: "The agent's note on how it went.",
        resolve: (data) => data.wrapUp || null,
      }),
      callerEnteredDigits: t.string({
        nullable: true,
        description: 'What the caller keyed in.',
        resolve: (data) => data.callerEnteredDigits || null,
      }),
      userToUserInfo: t.string({
        nullable: true,
        description: "The network's user-to-user bytes, in hex.",
        resolve: (data) => data.userToUserInfo || null,
      }),
      customerPhoneNumber: t.string({
        nullable: true,
        description: "The customer's number, on a dialler's call.",
        resolve: (data) => data.customerPhoneNumber || null,
      }),
      customerAccountNumber: t.string({
        nullable: true,
        description: "The customer's account, on a dialler's call.",
        resolve: (data) => data.customerAccountNumber || null,
      }),
    }),
  });

  const RouterCallKeyType = builder.objectRef<RouterCallKey>('RouterCallKey').implement({
    description: "The key of a routed call's records in Unified CCE's database.",
    fields: (t) => ({
      day: t.expose('day', { type: 'UInt', description: 'RouterCallKeyDay.' }),
      callId: t.expose('callId', { type: 'UInt', description: 'RouterCallKey, which starts again at midnight.' }),
      sequenceNumber: t.expose('sequenceNumber', {
        type: 'UInt',
        nullable: true,
        description: 'Tells the legs of one call apart.',
      }),
    }),
  });

  const CallVariableInput = builder.inputType('CallVariableInput', {
    description: 'A value for one call variable.',
    fields: (t) => ({
      number: t.int({ required: true, description: NUMBER }),
      value: t.string({ required: true, description: 'Up to 40 bytes. An empty string clears it.' }),
    }),
  });

  const NamedVariableInput = builder.inputType('NamedVariableInput', {
    description: 'A value for an ECC variable, which an administrator must have configured.',
    fields: (t) => ({
      name: t.string({ required: true, description: `${NAME} Up to 32 bytes.` }),
      index: t.int({ description: INDEX }),
      value: t.string({ required: true, description: 'Up to 210 bytes. An empty string clears it.' }),
    }),
  });

  const CallDataInput = builder.inputType('CallDataInput', {
    description: 'Data to write. What is left out keeps its value. What is too long is refused, and never cut.',
    fields: (t) => ({
      variables: t.field({ type: [CallVariableInput], description: 'Call variables.' }),
      namedVariables: t.field({
        type: [NamedVariableInput],
        description: 'ECC values, up to 2,000 bytes in all with their names.',
      }),
      wrapUp: t.string({ description: 'Wrap-up data, up to 39 bytes.' }),
      userToUserInfo: t.string({ description: 'Up to 131 bytes, in hex.' }),
    }),
  });

  return { CallDataType, RouterCallKeyType, CallDataInput };
});
