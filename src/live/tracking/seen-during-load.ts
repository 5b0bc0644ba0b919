import type { Message } from '../../cti/messages/types.js';
import type { Change } from '../model/changes.js';
import { mediaDomainOf, VOICE } from '../model/directory.js';
import { agentStates, known } from '../model/names.js';
import type { Store } from '../model/store.js';
import type { RosterState } from '../reducers/after-gap.js';
import { agentIdIn, agentRemoval } from '../reducers/agents.js';
import { entryChange } from '../reducers/directory.js';

/** What the server has mentioned during one load. Anything else has been deleted, or must still be asked about. */
export class SeenDuringLoad {
  private readonly mentioned = new Set<string>();
  /** Per agent, the media domains that the configuration says the agent is signed in to. */
  readonly signedInTo = new Map<string, string[]>();
  readonly rosterStates = new Map<string, RosterState>();

  constructor(private readonly store: Store) {}

  note({ type, fields }: Message): void {
    if (type === 'AGENT_STATE_EVENT') this.add('state', agentIdIn(this.store, fields), mediaDomainOf(fields.mrdId));
    else if (type === 'AGENT_TEAM_CONFIG_EVENT') {
      for (const { atcAgentId = '', atcAgentState, atcStateDuration } of fields.agents ?? []) {
        const state = agentStates.name(atcAgentState);
        const seconds = known(atcStateDuration);
        if (state === 'LOGOUT') this.add('signedOut', atcAgentId);
        if (state && seconds !== undefined)
          this.rosterStates.set(atcAgentId, { state, since: Date.now() - 1000 * seconds });
      }
    } else if (type === 'CONFIG_CALL_TYPE_EVENT')
      for (const record of fields.records ?? []) this.add('callTypes', record.fltCallTypeId);
    else if (type === 'CONFIG_TERMINAL_EVENT')
      for (const record of fields.records ?? []) this.add('terminals', record.terminalDeviceName);
    else if (type === 'CONFIG_MRD_EVENT')
      for (const record of fields.records ?? []) this.add('mediaDomains', record.fltMrDomainId);
    else if (type === 'CONFIG_SKILL_GROUP_EVENT') {
      for (const record of fields.records ?? []) this.add('skillGroups', record.skillGroupSkillTargetId);
    } else if (type === 'CONFIG_AGENT_EVENT') {
      for (const { loginId = '', numMrds, mrds = [] } of fields.records ?? []) {
        this.add('agents', loginId);
        if (numMrds !== undefined)
          this.signedInTo.set(
            loginId,
            mrds.map((mrd) => mediaDomainOf(mrd.fltAgentMrdId ?? 0)),
          );
      }
    }
  }

  /** True once an event has given this state, so that the load need not ask for it. */
  hasStateOf(agentId: string, mediaDomainId: string): boolean {
    return this.has('state', agentId, mediaDomainId);
  }

  /** A server may leave the roster's state or the configuration's list empty, so both must say "signed out". */
  isSignedOut(agentId: string): boolean {
    return this.has('signedOut', agentId) && this.signedInTo.get(agentId)?.length === 0;
  }

  /** Removes what a complete download did not mention. */
  *unconfigured(): Generator<Change> {
    const { store } = this;
    for (const agent of store.agents.all()) {
      if (agent.configured && !this.has('agents', agent.id) && !this.hasStateOf(agent.id, VOICE))
        yield agentRemoval(agent);
    }
    for (const { id } of store.terminals.all()) if (!this.has('terminals', id)) yield { topic: 'terminal', id };
    for (const table of ['skillGroups', 'callTypes', 'mediaDomains'] as const) {
      if (!this.mentioned.has(table)) continue;
      for (const { id } of store[table].all()) if (!this.has(table, id)) yield* entryChange(store, table, id);
    }
  }

  private add(kind: string, ...ids: unknown[]): void {
    this.mentioned.add(kind).add([kind, ...ids].join(' '));
  }

  private has(kind: string, ...ids: unknown[]): boolean {
    return this.mentioned.has([kind, ...ids].join(' '));
  }
}
