import type { Fields } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import type { Change } from '../model/changes.js';
import type { Store } from '../model/store.js';
import { agentChange } from '../reducers/agents.js';
import { entryChange, supervises } from '../reducers/directory.js';

/**
 * Collects the teams' rosters, to find who has left a team. Rosters come once a session, and later team events are
 * single changes.
 */
export class RosterCheck {
  private readonly teams = new Map<string, { members: Set<unknown>; supervisors: Set<unknown> }>();
  private isDone = false;

  /** A session that opened as a standby may have had its rosters then, or may get them now. */
  constructor(private readonly mayHaveMissedRosters: boolean) {}

  note({ teamId, configOperation, agents = [] }: Fields<'AGENT_TEAM_CONFIG_EVENT'>): void {
    if (this.isDone || configOperation === enums.ConfigOperation.REMOVE_AGENT) return;
    const team = this.teams.get(String(teamId)) ?? { members: new Set(), supervisors: new Set() };
    this.teams.set(String(teamId), team);
    for (const entry of agents) (supervises(entry) ? team.supervisors : team.members).add(entry.atcAgentId);
  }

  /**
   * Removes the members and teams that the rosters omit, if the server has sent rosters. Only the first call does so.
   */
  *removals(store: Store): Generator<Change> {
    const hasRosters = this.teams.size > 0 && (!this.mayHaveMissedRosters || this.namesMostMembers(store));
    for (const team of hasRosters ? store.teams.all() : []) {
      const roster = this.teams.get(team.id);
      for (const agent of store.agents.by('team', team.id)) {
        if (!roster?.members.has(agent.id)) yield* agentChange(store, { ...agent, teamId: undefined });
      }
      const supervisorIds = team.supervisorIds.filter((id) => roster?.supervisors.has(id));
      yield* entryChange(store, 'teams', team.id, roster && { ...team, supervisorIds });
    }
    this.isDone = true;
    this.teams.clear();
  }

  private namesMostMembers(store: Store): boolean {
    const members = store.agents.all().filter(({ teamId }) => teamId !== undefined);
    const named = members.filter(({ id, teamId = '' }) => this.teams.get(teamId)?.members.has(id));
    return named.length * 2 > members.length;
  }
}
