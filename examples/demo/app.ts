import { showProblem } from './api.js';
import { client } from './client.js';
import { byId } from './dom.js';
import { AgentsDocument, CallsDocument, StatusDocument, TasksDocument } from './operations.generated.js';
import { currentQueues, followQueues } from './queues.js';
import { followRecent } from './recent.js';
import { showSoftphone, startSoftphone } from './softphone.js';
import { showWallboard } from './wallboard.js';

const REDRAW_MS = 100;
let isRedrawDue = false;

const [agents, calls, tasks] = [client.watch(AgentsDocument), client.watch(CallsDocument), client.watch(TasksDocument)];
for (const list of [agents, calls, tasks]) list.subscribe(redraw);

function redraw(): void {
  if (isRedrawDue) return;
  isRedrawDue = true;
  setTimeout(() => {
    isRedrawDue = false;
    const centre = {
      agents: agents.getSnapshot().items,
      calls: calls.getSnapshot().items,
      tasks: tasks.getSnapshot().items,
      queues: currentQueues(),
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

void startSoftphone(redraw);
void followQueues(redraw);
void followRecent(() => agents.getSnapshot().items);
const onError = (): void => showStatus(false, 'Reconnecting…');
for await (const { ready, problem, protocolVersion } of client.events(StatusDocument, {}, { onError }))
  showStatus(ready, problem ?? `Live · GED-188 v${protocolVersion}`);
