import { showProblem } from './api.js';
import { client } from './client.js';
import { byId } from './dom.js';
import {
  AgentsDocument,
  CallsDocument,
  QueuesDocument,
  SkillGroupsDocument,
  StatusDocument,
  TasksDocument,
} from './operations.generated.js';
import { followRecent } from './recent.js';
import { showSoftphone, startSoftphone } from './softphone.js';
import { type Queue, showWallboard } from './wallboard.js';

const REDRAW_MS = 100;
let isRedrawDue = false;

const [agents, calls, tasks] = [client.watch(AgentsDocument), client.watch(CallsDocument), client.watch(TasksDocument)];
for (const list of [agents, calls, tasks]) list.subscribe(redraw);
const queues = new Map<string, Queue>();

function redraw(): void {
  if (isRedrawDue) return;
  isRedrawDue = true;
  setTimeout(() => {
    isRedrawDue = false;
    const centre = {
      agents: agents.getSnapshot().items,
      calls: calls.getSnapshot().items,
      tasks: tasks.getSnapshot().items,
      queues: [...queues.values()],
    };
    showWallboard(centre);
    showSoftphone(centre);
  }, REDRAW_MS);
}

function showStatus(isLive: boolean, text: string): void {
  document.body.classList.toggle('stale', !isLive);
  byId('status').textContent = text;
  if (isLive) showProblem('');
}

async function followQueues(): Promise<void> {
  const { skillGroups } = await client.request(SkillGroupsDocument);
  for (const { id, name } of skillGroups) queues.set(id, { name: name ?? id });
  for await (const figures of client.events(QueuesDocument, { ids: [...queues.keys()] })) {
    const id = figures.skillGroupId ?? '';
    queues.set(id, { name: queues.get(id)?.name ?? id, figures });
    redraw();
  }
}

void startSoftphone(redraw);
void followQueues();
void followRecent(() => agents.getSnapshot().items);
const onError = (): void => showStatus(false, 'Reconnecting…');
for await (const { ready, problem, protocolVersion } of client.events(StatusDocument, {}, { onError }))
  showStatus(ready, problem ?? `Live · GED-188 v${protocolVersion}`);
