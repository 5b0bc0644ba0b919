import { client } from './client.js';
import { byId, duration, nameOf, phoneNumber, show, words } from './dom.js';
import { type AgentFragment, RecentDocument } from './operations.generated.js';
import { row } from './wallboard.js';

const REFRESH_MS = 2_000;
const ROWS = 6;

/** The history's part of the wallboard. A sum is no stream, so it is asked for again and again. */
export async function followRecent(agents: () => readonly AgentFragment[]): Promise<void> {
  try {
    const agentId = byId<HTMLSelectElement>('who').value;
    const { own, all, callSummary } = await client.request(RecentDocument, { agentId });
    const { averageHandleSeconds: handle, occupancy } = callSummary[0] ?? {};
    const figures = [
      handle && `Average handle time ${duration(handle)}`,
      occupancy && `Occupancy ${Math.round(100 * occupancy)}%`,
    ];
    byId('handle-time').textContent = figures.filter(Boolean).join(' · ');
    // The softphone's own calls come first, since the whole centre's would push them out within seconds.
    const records = [...own.nodes, ...all.nodes.filter((record) => record.agentId !== agentId)].slice(0, ROWS);
    const rows = records.map((record) =>
      row(
        record.direction === 'INTERNAL' ? 'Internal' : phoneNumber(record.customerNumber),
        nameOf(agents().find(({ id }) => id === record.agentId)),
        words(record.outcome),
        record.data.wrapUp,
        duration(record.talkSeconds + record.holdSeconds + record.wrapUpSeconds),
      ),
    );
    show('recent', rows, 'No call has ended yet.');
  } catch (error) {
    show('recent', [], (error as Error).message);
  }
  setTimeout(() => void followRecent(agents), REFRESH_MS);
}
