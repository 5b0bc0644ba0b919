import { forever, liveList, send, watch } from './api.js';
import { byId } from './dom.js';
import {
  AgentsDocument,
  CallsDocument,
  QueuesDocument,
  SkillGroupsDocument,
  StatusDocument,
  TasksDocument,
} from './operations.generated.js';
import { showSoftphone, startSoftphone } from './softphone.js';
import { type Queue, showWallboard } from './wallboard.js';

const REDRAW_MS = 100;
let isRedrawDue = false;

const [agents, calls, tasks] = [
  liveList(AgentsDocument, redraw),
  liveList(CallsDocument, redraw),
  liveList(TasksDocument, redraw),
];
const queues = new Map<string, Queue>();

function redraw(): void {
  if (isRedrawDue) return;
  isRedrawDue = true;
  setTimeout(() => {
    isRedrawDue = false;
    const centre = {
      agents: [...agents.values()],
      calls: [...calls.values()],
      tasks: [...tasks.values()],
      queues: [...queues.values()],
    };
    showWallboard(centre);
    showSoftphone(centre);
  }, REDRAW_MS);
}

function showStatus(isLive: boolean, text: string): void {
  document.body.classList.toggle('stale', !isLive);
  byId('status').textContent = text;
}

void forever(
  () =>
    watch(StatusDocument, ({ statusChanges: { ready, problem, protocolVersion } }) =>
      showStatus(ready, problem ?? `Live · GED-188 v${protocolVersion}`),
    ),
  () => showStatus(false, 'Reconnecting…'),
);

void forever(async () => {
  const { skillGroups } = await send(SkillGroupsDocument);
  queues.clear();
  for (const { id, name } of skillGroups) queues.set(id, { name: name ?? id });
  await watch(
    QueuesDocument,
    ({ queue: figures }) => {
      const id = figures.skillGroupId ?? '';
      queues.set(id, { name: queues.get(id)?.name ?? id, figures });
      redraw();
    },
    { ids: [...queues.keys()] },
  );
});

startSoftphone(redraw);
