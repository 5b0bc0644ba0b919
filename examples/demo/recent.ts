import { client } from './client.js';
import { byId, duration, nameOf, phoneNumber, show, words } from './dom.js';
import { type AgentFragment, RecentDocument } from './operations.generated.js';
import { row } from './wallboard.js';

const REFRESH_MS = 2_000;

/** The history's part of the wallboard. A sum is no stream, so it is asked for again and again. */
export async function followRecent(agents: () => readonly AgentFragment[]): Promise<void> {
  try {
    const { callRecords, callSummary } = await client.request(RecentDocument);
    const { averageHandleSeconds: handle, occupancy } = callSummary[0] ?? {};
    const figures = [
      handle && `Average handle time ${duration(handle)}`,
      occupancy && `Occupancy ${Math.round(100 * occupancy)}%`,
    ];
    byId('handle-time').textContent = figures.filter(Boolean).join(' · ');
    const rows = callRecords.nodes.map((record) =>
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
