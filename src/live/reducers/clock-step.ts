import type { AgentMedia } from '../model/agent.js';
import type { Change } from '../model/changes.js';
import { agentChange } from './agents.js';
import { callChange } from './call-change.js';
import type { ReducerContext } from './context.js';

/** Moves the times of agents and calls with the system's clock, so that timers on screens run on undisturbed. */
export function onClockStep({ store }: ReducerContext, stepMs: number): Change[] {
  const moved = (time: number | undefined): number | undefined => time && time + stepMs;
  const movedMedia = (media: AgentMedia): AgentMedia => ({
    ...media,
    since: moved(media.since),
    knownFrom: moved(media.knownFrom),
    endsAt: moved(media.endsAt),
  });
  const agents = store.agents
    .all()
    .flatMap((agent) =>
      agentChange(store, { ...agent, voice: movedMedia(agent.voice), otherMedia: agent.otherMedia.map(movedMedia) }),
    );
  const calls = store.calls.all().map((call) =>
    callChange(store, 'PARTIES_UPDATED', {
      ...call,
      startedAt: moved(call.startedAt),
      answeredAt: moved(call.answeredAt),
      parties: call.parties.map((party) => ({ ...party, joinedAt: moved(party.joinedAt), since: moved(party.since) })),
    }),
  );
  return [...agents, ...calls];
}
