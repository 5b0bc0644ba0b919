import * as calls from '../../resolvers/commands/call-commands.js';
import * as consults from '../../resolvers/commands/consult-commands.js';
import { dropParty } from '../../resolvers/commands/drop-party.js';
import { oncePerBuilder } from '../common/builder.js';
import { declareCommands, actorFields, callFields, NAMING } from '../common/command.js';
import { declareCallData } from './data.js';

const TO = {
  required: true,
  description: 'The number to dial. Its formatting is stripped, and up to 39 bytes may remain.',
} as const;

export const declareCallMutations = oncePerBuilder((builder) => {
  const { mutation } = declareCommands(builder);
  const { CallDataInput } = declareCallData(builder);

  const CallActionInput = builder.inputType('CallActionInput', { description: NAMING, fields: callFields });

  const MakeCallInput = builder.inputType('MakeCallInput', {
    description: 'A new call. Give `agentId` or `extension`.',
    fields: (t) => ({
      ...actorFields(t),
      to: t.string(TO),
      data: t.field({ type: CallDataInput, description: 'Data for the call.' }),
    }),
  });

  const SetCallDataInput = builder.inputType('SetCallDataInput', {
    description: NAMING,
    fields: (t) => ({
      ...callFields(t),
      data: t.field({ type: CallDataInput, required: true, description: 'What to write.' }),
    }),
  });

  const ConsultCallInput = builder.inputType('ConsultCallInput', {
    description: NAMING,
    fields: (t) => ({
      ...callFields(t),
      to: t.string(TO),
      data: t.field({
        type: CallDataInput,
        description: 'Overrides what the consultation inherits from the first call.',
      }),
    }),
  });

  const JoinCallsInput = builder.inputType('JoinCallsInput', {
    description: `With \`to\`, a single step. Without it, completes the consultation, and \`callId\` may name either call. ${NAMING}`,
    fields: (t) => ({
      ...callFields(t),
      consultCallId: t.id({ description: 'The consultation, if the agent has more than one.' }),
      to: t.string({ description: 'The number to bring in without consulting.' }),
    }),
  });

  const CallPairInput = builder.inputType('CallPairInput', {
    description: `Two calls at one phone, of which \`callId\` may name either. ${NAMING}`,
    fields: (t) => ({
      ...callFields(t),
      otherCallId: t.id({ description: 'The second call, if the phone has more than two.' }),
    }),
  });

  const DeflectCallInput = builder.inputType('DeflectCallInput', {
    description: NAMING,
    fields: (t) => ({
      ...callFields(t),
      to: t.string({ required: true, description: 'Where it should ring instead.' }),
    }),
  });

  const SendDtmfInput = builder.inputType('SendDtmfInput', {
    description: NAMING,
    fields: (t) => ({
      ...callFields(t),
      digits: t.string({ required: true, description: 'Up to 31 of 0 to 9, *, # and A to D.' }),
    }),
  });

  mutation('makeCall', {
    input: MakeCallInput,
    run: calls.makeCall,
    description: 'Dials a number. The agent must be NOT_READY or, from release 12.5, AVAILABLE.',
  });
  mutation('makePredictiveCall', {
    input: MakeCallInput,
    run: calls.makePredictiveCall,
    description: "Dials a number, and rings the agent's phone once that has answered.",
  });
  mutation('setCallData', {
    input: SetCallDataInput,
    run: calls.setCallData,
    description:
      "Writes a call's variables or wrap-up data. By default, the server takes them until two minutes after the call's end, or until its release.",
  });
  mutation('answerCall', { input: CallActionInput, run: calls.answerCall, description: 'Answers a ringing call.' });
  mutation('holdCall', { input: CallActionInput, run: calls.holdCall, description: 'Puts a call on hold.' });
  mutation('retrieveCall', { input: CallActionInput, run: calls.retrieveCall, description: 'Takes a call off hold.' });
  mutation('hangUp', {
    input: CallActionInput,
    run: calls.hangUp,
    description: 'Drops this agent from the call. A conference goes on without them.',
  });
  mutation('dropParty', {
    description: 'Takes any party out of a conference, an outside number too.',
    run: dropParty,
    input: builder.inputType('DropPartyInput', {
      description: NAMING,
      fields: (t) => ({
        ...callFields(t),
        device: t.string({
          required: true,
          description: "The party's `device`, or an empty text for a number that is withheld.",
        }),
      }),
    }),
  });
  mutation('clearCall', { input: CallActionInput, run: calls.clearCall, description: 'Ends the call for everyone.' });
  mutation('deflectCall', {
    input: DeflectCallInput,
    run: calls.deflectCall,
    description: 'Sends a ringing call elsewhere, unanswered.',
  });
  mutation('sendDtmf', { input: SendDtmfInput, run: calls.sendDtmf, description: 'Plays keypad tones into a call.' });
  mutation('releaseCall', {
    input: CallActionInput,
    run: calls.releaseCall,
    description:
      "Says that the call's data is final, so that its record is written without the two-minute wait. It does not hang up.",
  });
  mutation('reportBadCall', {
    input: CallActionInput,
    run: calls.reportBadCall,
    description: 'Reports poor line quality, for the administrator to look into.',
  });
  mutation('startRecording', {
    input: CallActionInput,
    run: calls.startRecording,
    description: 'Starts network recording of a connected call. From protocol 23.',
  });
  mutation('stopRecording', {
    input: CallActionInput,
    run: calls.stopRecording,
    description: 'Stops network recording. From protocol 23.',
  });

  mutation('consultCall', {
    input: ConsultCallInput,
    run: consults.consultCall,
    description: "Holds a call and dials someone else. The payload's call is the new one.",
  });
  mutation('alternateCall', {
    input: CallPairInput,
    run: consults.alternateCall,
    description: "Holds the talking call and takes up the other. The payload's call is the one taken up.",
  });
  mutation('reconnectCall', {
    input: CallPairInput,
    run: consults.reconnectCall,
    description: "Hangs up the talking call and returns to the held one, which is the payload's call.",
  });
  mutation('transferCall', {
    input: JoinCallsInput,
    run: consults.transferCall,
    description: "Hands a call on, and leaves it. The payload's call is the one that goes on.",
  });
  mutation('conferenceCall', {
    input: JoinCallsInput,
    run: consults.conferenceCall,
    description: "Brings another party into a call. The payload's call is the one that goes on.",
  });

  return { CallActionInput };
});
