// Transfers and conferences in one step. CVP has three ways to pass one of its own customers to another agent.
import { Refusal } from '../refusal.js';
import { endPart } from './account.js';
import { dataWith } from './call-data.js';
import { checkReachable } from './calls.js';
import { checkMayAdd, checkRoomFor, completeJoin, currentConnection, type Join } from './consultations.js';
import { addLeg, clearCall, detach, endCall, isTalking, moveLeg, putOnHold, ring } from './legs.js';
import { beginRoutedLeg, callFromRoutePoint, nextRouting, type Route, routeFor, routeOn } from './routing.js';
import type { Call, Leg, World } from './world.js';

/** Returns the call that goes on. */
export function joinDirectly(world: World, join: Join, leg: Leg, to: string): Call {
  const { call } = leg;
  if (!isTalking(leg)) throw Refusal.control('CF_NO_ACTIVE_CALL', join === 'transfer' ? 20009 : 13045);
  if (join === 'conference') checkMayAdd(leg);
  checkRoomFor(call, 1);
  checkReachable(world, to, call);
  if (join === 'transfer') endPart(leg, 'TRANSFERRED');

  const route = routeFor(world, to, call);
  const [customer, third] = call.legs.filter((other) => other !== leg);
  const isAtCvp = call.visit?.isAtCvp && customer?.isCustomer && !third && !world.has('single-routed-call');
  if (route && isAtCvp && join === 'transfer') {
    if (world.has('short-second-calls')) return transferOnShortCall(world, leg, customer, route);
    if (world.has('queued-transfers')) return transferToQueue(world, leg, customer, route);
    return transferInNetwork(world, leg, customer, route);
  }
  if (join === 'transfer') detach(world, leg);
  const newcomer = route ? routeOn(world, call, route) : addLeg(world, call, to, 'ALERTING');
  completeJoin(world, { join, survivor: call, primary: currentConnection(leg), actor: leg, newcomer }, () =>
    ring(world, newcomer),
  );
  return call;
}

/** CVP takes the customer back, and calls the next agent afresh. */
function transferInNetwork(world: World, leg: Leg, customer: Leg, route: Route): Call {
  const { call } = leg;
  clearCall(world, call, leg);
  return beginRoutedLeg(world, route, nextRouting(world, call), customer).call;
}

/** A second call rings at the free agent for a moment, and is then merged into the first. */
function transferOnShortCall(world: World, leg: Leg, customer: Leg, route: Route): Call {
  const { call } = leg;
  putOnHold(world, leg);
  const data = dataWith(world, { dialedNumber: route.skill.dialedNumber }, call.data);
  const caller = { device: customer.device, kind: 'phone' } as const;
  const newcomer = beginRoutedLeg(world, route, { ...nextRouting(world, call), data }, caller);
  const second = newcomer.call;
  const secondary = { ...currentConnection(leg), number: second.number };
  const [first = newcomer] = second.legs.splice(0);
  detach(world, leg);
  moveLeg(newcomer, call);
  const primary = currentConnection(leg);
  completeJoin(world, { join: 'transfer', survivor: call, primary, secondary, actor: leg, newcomer }, () =>
    endCall(world, second, first),
  );
  return call;
}

/** The customer stays on the first call, with the route point. The next agent gets a new call. */
function transferToQueue(world: World, leg: Leg, customer: Leg, route: Route): Call {
  const { call } = leg;
  detach(world, leg);
  const newcomer = addLeg(world, call, route.skill.dialedNumber ?? '', 'ALERTING', { kind: 'route point' });
  completeJoin(world, { join: 'transfer', survivor: call, primary: currentConnection(leg), actor: leg, newcomer }, () =>
    callFromRoutePoint(world, newcomer, route, customer),
  );
  return call;
}
