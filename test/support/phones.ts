// What people do at a simulator's phones, with no command. Each method returns false if the moment does not suit it.
import type { Simulator } from '../../src/index.js';
import { isWithCustomer } from '../../src/simulator/centre/account.js';
import { answer, retrieve } from '../../src/simulator/centre/calls.js';
import { type Join, joinConsulted } from '../../src/simulator/centre/consultations.js';
import { hangUp, isLive, isTalking } from '../../src/simulator/centre/legs.js';
import { ringOut } from '../../src/simulator/centre/routing.js';
import { dialWhileHolding, directCall, liftHandset } from '../../src/simulator/centre/unrouted-calls.js';
import type { Leg, World } from '../../src/simulator/centre/world.js';
import { Refusal } from '../../src/simulator/refusal.js';

export class Phones {
  readonly world: World;
  private readonly plainCalls = new Map<string, [held: Leg, active: Leg]>();

  constructor(private readonly simulator: Simulator) {
    this.world = simulator.world;
  }

  answer(agentId: string) {
    const [leg] = this.legsOf(agentId);
    return this.act(leg, () => answer(this.world, leg));
  }

  ringOut(agentId: string) {
    const [leg, other] = this.legsOf(agentId);
    const isOffered = leg?.part?.isRouted && !leg.call.answered && leg.call.legs[0].isCustomer && !other;
    return this.act(isOffered, () => ringOut(this.world, leg));
  }

  callerHangsUp(agentId: string) {
    const calls = this.legsOf(agentId).map(({ call }) => call);
    const caller = calls
      .flatMap(({ legs }) => legs)
      .find(({ kind, state }) => kind === 'outside' && state === 'CONNECT');
    return this.act(caller, () => hangUp(this.world, caller));
  }

  /** A direct call comes to an idle phone. A private one may also come during another call. */
  directCall(agentId: string, number: string, line: 'first' | 'second') {
    const legs = this.legsOf(agentId);
    const suits = !legs.length || (line === 'second' && legs.length === 1 && isTalking(legs[0]));
    return this.act(suits, () => directCall(this.world, this.phoneOf(agentId), number, line));
  }

  liftHandset(agentId: string) {
    return this.act(!this.legsOf(agentId).length, () => liftHandset(this.world, this.phoneOf(agentId)));
  }

  dialWhileHolding(agentId: string, to: string) {
    const [held, other] = this.legsOf(agentId);
    const suits = held && !other && isTalking(held) && isWithCustomer(held.call.visit) && !held.call.isConsultation;
    return this.act(suits, () =>
      this.plainCalls.set(agentId, [held, dialWhileHolding(this.world, held, this.phoneOf(agentId), to)]),
    );
  }

  joinPlainCall(agentId: string, join: Join) {
    const legs = this.plainCalls.get(agentId);
    return this.act(legs?.every(isLive), () => joinConsulted(this.world, join, ...legs));
  }

  completeConsultation(agentId: string) {
    const [held, active] = this.legsOf(agentId);
    return this.act(active, () => joinConsulted(this.world, 'transfer', held, active));
  }

  /** Ends every call, one party at a time. A party that holds a call takes it back first. */
  hangUpAll() {
    const { world } = this;
    this.act(true, () => {
      for (const call of world.calls)
        while (call.legs.length) {
          const leg = call.legs.find(({ state }) => state !== 'ALERTING') ?? call.legs[0];
          if (leg.state === 'HOLD' && !call.isReservation) retrieve(world, leg);
          hangUp(world, leg);
        }
    });
  }

  private phoneOf(agentId: string) {
    return this.world.agents.get(agentId).phone;
  }

  private legsOf(agentId: string) {
    return [...this.phoneOf(agentId).legs];
  }

  private act(suits: unknown, action: () => unknown) {
    if (!suits) return false;
    try {
      action();
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
    // Advancing the clock sends the events.
    this.simulator.advance(0);
    return true;
  }
}
