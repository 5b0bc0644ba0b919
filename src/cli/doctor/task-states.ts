import type { Fields } from '../../cti/messages/types.js';
import { mediaDomainOf, VOICE } from '../../live/model/directory.js';
import { agentStates, known } from '../../live/model/names.js';
import type { Store } from '../../live/model/store.js';
import type { Report } from './report.js';

/** The bound allows every state with several counts in each of Cisco's 40 domains. */
const MAX_KINDS = 2_000;

/** Counts the agents' states outside voice, from which the gateway infers tasks, so that a lab can check that. */
export class TaskStates {
  private readonly byDomain = new Map<string, Map<string, number>>();
  private kinds = 0;

  note({ mrdId, agentState, numTasks }: Fields<'AGENT_STATE_EVENT'>): void {
    const domain = mediaDomainOf(mrdId);
    if (domain === VOICE) return;
    const kind = `${agentStates.name(agentState) ?? `state ${agentState}`} with NumTasks ${known(numTasks) ?? 'unknown'}`;
    const seen = this.byDomain.get(domain) ?? new Map<string, number>();
    if (!seen.has(kind) && ++this.kinds > MAX_KINDS) return;
    this.byDomain.set(domain, seen.set(kind, (seen.get(kind) ?? 0) + 1));
  }

  print(report: Report, { mediaDomains }: Store): void {
    report.heading('Agent states outside voice');
    for (const [id, seen] of this.byDomain) {
      const domain = mediaDomains.get(id)?.name ?? 'Domain';
      for (const [kind, count] of seen)
        report.ok(`${domain} (${id}): ${kind}, ${count === 1 ? 'once' : `${count} times`}`);
    }
    if (this.byDomain.size) return;
    report.ok('None seen. To check how tasks are inferred, run this while an agent accepts, pauses and ends a chat');
  }
}
