// Calls that neither the router nor a client has set up.
import { enums } from '../../cti/values/index.js';
import { newVisit } from './account.js';
import { syncAgentState } from './agents.js';
import { dataWith, presentedNumber } from './call-data.js';
import { announceBegin, deviceTypeOf, eventFields } from './call-events.js';
import { dial, newDialledCall } from './calls.js';
import { addLeg, createCall, putOnHold, ring } from './legs.js';
import { VOICE } from './roster.js';
import type { Leg, Phone, World } from './world.js';

const { CallType } = enums;

/** Someone outside dials the agent's own number, or the phone's second line. Returns the leg that rings. */
export function directCall(world: World, phone: Phone, number: string, line: 'first' | 'second'): Leg {
  const isPrivate = line === 'second';
  const ani = presentedNumber(world, number);
  const call = createCall(world, {
    type: isPrivate ? CallType.CALLTYPE_NON_ACD : CallType.CALLTYPE_OTHER_IN,
    data: dataWith(world, { ani: ani || undefined, dnis: phone.extension }),
    visit: newVisit(world, isPrivate ? undefined : 'INBOUND', number),
    bookedTo: isPrivate ? undefined : world.roster.skills.find(({ domain }) => domain === VOICE),
  });
  announceBegin(world, addLeg(world, call, ani, 'CONNECT', { kind: 'outside', isDynamic: true }));
  const leg = addLeg(world, call, phone.extension, 'ALERTING');
  ring(world, leg);
  return leg;
}

/** The agent lifts the handset, and dials nothing. */
export function liftHandset(world: World, phone: Phone): Leg {
  const data = dataWith(world, { ani: phone.extension });
  const call = createCall(world, { type: CallType.CALLTYPE_AGENT_INSIDE, data });
  const leg = addLeg(world, call, phone.extension, 'INITIATE');
  announceBegin(world, leg);
  world.emit('CALL_SERVICE_INITIATED_EVENT', {
    ...eventFields(world, leg),
    callingDeviceId: leg.device,
    callingDeviceType: deviceTypeOf(world, leg),
  });
  syncAgentState(world, phone);
  return leg;
}

/** The agent holds a call and makes an ordinary one at the phone. No event links the two until they are joined. */
export function dialWhileHolding(world: World, held: Leg, phone: Phone, to: string): Leg {
  putOnHold(world, held);
  return dial(world, newDialledCall(world, phone, to, {}), phone, to);
}
