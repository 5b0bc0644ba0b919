// What is still known of each agent after a gap in the events. An agent who is found in the same state as before may
// have left it and come back. Only a roster's duration can rule that out, and not every server sends rosters.
import { type Agent, type AgentMedia, isIdle, isWrappingUp, WITHOUT_DETAILS } from '../model/agent.js';
import type { AgentChange } from '../model/changes.js';
import { SHORTEST_CALL_MS, UNKNOWN_CALL } from '../model/last-call.js';
import type { AgentState } from '../model/names.js';
import type { Store } from '../model/store.js';
import { agentChange } from './agents.js';
import type { ReducerContext } from './context.js';

/** After a shorter gap, an agent's timer and reason are assumed to have gone on, and stay on the screen. */
const LONG_GAP_MS = 30_000;

export interface RosterState {
  readonly state: AgentState;
  readonly since: number;
}

export interface Gap {
  /** The times at which the events stopped, and at which they came again. */
  readonly from: number;
  readonly to: number;
  /** The agents as they were before it. */
  readonly agents: ReadonlyMap<string, Agent>;
  /** The IDs of the calls that were known before it. */
  readonly callIds: ReadonlySet<string>;
  /** By agent, what the rosters have said since, if they gave a duration. */
  readonly rosterStates: ReadonlyMap<string, RosterState>;
  hasEventAbout(agentId: string, mediaDomainId: string): boolean;
}

export function* onGapClosed({ store }: ReducerContext, gap: Gap): Generator<AgentChange> {
  for (const agent of store.agents.all()) {
    const before = gap.agents.get(agent.id);
    if (!before) continue;
    const voice = voiceAfter(gap, agent, before);
    const item = { ...agent, voice, otherMedia: agent.otherMedia.map((media) => otherMediaAfter(gap, media)) };
    const [change] = agentChange(store, item);
    // A timer that is assumed to have gone on looks the same to a client.
    if (change) yield voice.knownFrom === gap.to ? { ...change, unannounced: true } : change;

    const current = change?.item ?? agent;
    if (isLastCallInDoubt(store, gap, current, before))
      yield {
        topic: 'agent',
        kind: 'CHANGED',
        item: current,
        previous: current,
        mayHaveUnseenCalls: true,
        unannounced: true,
      };
  }
}

const isLong = ({ from, to }: Gap): boolean => to - from > LONG_GAP_MS;

function voiceAfter(gap: Gap, { id, voice }: Agent, before: Agent): AgentMedia {
  const roster = gap.rosterStates.get(id);
  const hasEvent = gap.hasEventAbout(id, voice.mediaDomainId);
  // A state that has changed in the gap came with a query's answer, which has no time.
  if (voice.since === undefined && roster?.state === voice.state && !hasEvent) return { ...voice, since: roster.since };
  const isUnchanged = voice.state === before.voice.state && voice.since === before.voice.since;
  if (!isUnchanged || roster?.state === voice.state) return voice;
  if (isLong(gap)) return { ...voice, since: undefined, knownFrom: undefined, ...(!hasEvent && WITHOUT_DETAILS) };
  return voice.since === undefined ? voice : { ...voice, knownFrom: gap.to };
}

/** No roster speaks of the other media domains. */
function otherMediaAfter(gap: Gap, media: AgentMedia): AgentMedia {
  const isFromBefore = media.since !== undefined && media.since < gap.to;
  return isLong(gap) && isFromBefore ? { ...media, since: undefined, ...WITHOUT_DETAILS } : media;
}

/** Whether a note for this agent's last call could go to the wrong customer. */
function isLastCallInDoubt(store: Store, gap: Gap, agent: Agent, before: Agent): boolean {
  const last = store.lastCalls.get(agent.id);
  if (last ? last.callId === UNKNOWN_CALL : !store.endedCalls.by('agent', agent.id).length) return false;
  // The agent has been seen to leave this call since the gap.
  if (last && !gap.callIds.has(last.callId)) return false;

  const { state, since, knownFrom } = agent.voice;
  // A wrap-up that follows no call that we know of, or that has begun again, is for a call that nobody saw.
  const isNewWrapUp =
    isWrappingUp(agent) &&
    ((isIdle(before) && before.voice.state !== 'RESERVED') ||
      (state === before.voice.state && hasMoved(since, before)));
  const unseenMs = Math.min(gap.to, knownFrom ?? since ?? gap.to) - gap.from;
  return isNewWrapUp || unseenMs >= SHORTEST_CALL_MS;
}

const hasMoved = (since: number | undefined, { voice }: Agent): boolean => (since ?? 0) > (voice.since ?? Infinity);
