import { Client } from '../support/client.js';
import * as operations from '../support/operations.generated.js';
import { startCli, startServe } from '../support/process.js';
import { found, until } from '../support/wait.js';

const setUps = {
  'the embedded simulator': async () => [],
  'a CTI Server in another process': async () => [
    '--cti',
    await startCli(['simulate', '--port', '0']).printed(/--cti (\S+)/),
  ],
};

test.each(Object.keys(setUps))(
  'a developer signs in, calls, sets data and watches the events, with %s',
  async (name) => {
    const { url, output } = await startServe(await setUps[name]());
    const api = new Client(url);
    await api.ready();
    const overWebSocket = (document) => {
      const watcher = api.subscribe(document);
      return found(() => watcher.error ?? watcher.events[0]);
    };
    const filter = { agentIds: ['1001'] };
    const calls = await api.watch(operations.CallEventsDocument, { filter });
    const agent = await api.sse(operations.AgentEventsDocument, { filter, snapshot: true });
    await agent.event('SYNCED');

    expect(await overWebSocket(operations.SignInDocument)).toMatchObject({ agent: { id: '1001', state: 'NOT_READY' } });
    const { call } = await overWebSocket(operations.MakeCallDocument);
    await calls.event('ESTABLISHED');
    expect(await overWebSocket(operations.SetDataDocument)).toEqual({
      call: { state: 'CONNECTED', data: { variable: 'CASE-42', namedVariable: 'Refund' } },
    });
    expect((await api.data(operations.AskServerDocument)).agentState).toEqual({ state: 'TALKING', extension: '2001' });
    expect((await api.data(operations.HangUpDocument)).hangUp.call.state).toBe('ENDED');

    await calls.event('ENDED');
    expect(calls.kinds).toEqual([
      'SERVICE_INITIATED',
      'ORIGINATED',
      'DELIVERED',
      'ESTABLISHED',
      'DATA_UPDATED',
      'CONNECTION_CLEARED',
      'CLEARED',
      'ENDED',
    ]);
    expect(new Set(calls.events.map((event) => event.call.id))).toEqual(new Set([call.id]));
    const states = () => [...new Set(agent.events.flatMap((event) => event.agent?.state ?? []))];
    await until(() => expect(states()).toEqual(['LOGOUT', 'NOT_READY', 'TALKING', 'WORK_NOT_READY']));
    expect(output.stdout.includes('embedded simulator')).toBe(name === 'the embedded simulator');
  },
);
