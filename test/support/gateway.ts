import { assemble } from '../../src/gateway/gateway.js';
import { loadApi } from '../../src/gateway/load-extension.js';
import { resolveOptions } from '../../src/gateway/options/resolve.js';
import { readSettings } from '../../src/gateway/options/settings.js';
import { serveOptions } from '../../src/gateway/options/tables.js';
import { type GatewayOptions, Simulator, type SimulatorOptions } from '../../src/index.js';
import { Client, type Json } from './client.js';
import { afterTest } from './wait.js';

const QUICK_BACKOFF = { firstMs: 20, maxMs: 400 };
/** A file's gateways that have no extension share one schema, since building it would take a quarter of the run. */
let plainApi;

export function recordingLogger() {
  const lines: Json[] = [];
  const write = (level: string) => (details: object, message: string) =>
    void lines.push({ level, message, ...details });
  return { lines, debug: write('debug'), info: write('info'), warn: write('warn'), error: write('error') };
}

/** A gateway on a free port, with a simulator at rest unless the options say otherwise. It must log no error. */
export async function gatewayFor(
  { heartbeatInterval = 5, settleMs, extension, ...options }: GatewayOptions & { settleMs?: number } = {},
  { wait = true, mayLogErrors = false, hasOwnSchema = false } = {},
) {
  const values = { port: 0, callsPerSecond: 0, agents: 20, wrapUpSeconds: 600, history: 'off', ...options };
  const logger = recordingLogger();
  // A real server takes no faster heartbeat than 5 s, so the options do not allow one.
  const read = () => {
    const settings = readSettings({
      ...resolveOptions(serveOptions, [{ values, label: (name) => name }]),
      heartbeatInterval,
    });
    const resolvers = { ...settings.resolvers, settleMs: settleMs ?? settings.resolvers.settleMs };
    return { ...settings, resolvers, pool: { ...settings.pool, backoff: QUICK_BACKOFF } };
  };
  const api = extension || hasOwnSchema ? undefined : await (plainApi ??= loadApi(undefined));
  const gateway = await assemble(read, { logger, auditLogger: logger, extension, api });
  afterTest(async () => {
    await gateway.close();
    if (!mayLogErrors) expect(logger.lines.filter(({ level }) => level === 'error')).toEqual([]);
  });
  if (wait) await gateway.ready();
  const requests: Json[] = [];
  gateway.simulator?.on('request', (request) => requests.push(request));
  const sent = (type: string) => requests.filter((request) => request.type === type);
  return { gateway, simulator: gateway.simulator!, api: new Client(gateway.url), log: logger.lines, requests, sent };
}

export async function simulatorFor(options: SimulatorOptions = {}) {
  const simulator = await Simulator.start({
    callsPerSecond: 0,
    agents: 20,
    wrapUpSeconds: 600,
    manualClock: true,
    ...options,
  });
  afterTest(() => simulator.close());
  return simulator;
}

export const signIn = (api: Client, ...agentIds: string[]) =>
  Promise.all(
    agentIds.map((agentId) =>
      api.command('setAgentState', { agentId, extension: String(Number(agentId) + 1000), state: 'LOGIN' }),
    ),
  );

/** Signs the agent in, rings, and answers. */
export async function takeCall(api: Client, agentId: string, more: object = {}) {
  await signIn(api, agentId);
  await api.command('simulateInboundCall', { agentId, ani: '2025550100', ...more });
  return api.command('answerCall', { agentId });
}

/** A caller whose number is withheld is a party only once some message has named its connection, so it is left out. */
export const partiesOf = (call: Json) =>
  call.parties.flatMap(({ device, state }: Json) => (device ? `${device} ${state}` : [])).sort();

/** What the API shows and what the simulator knows, in one shape. */
export async function bothViews(api: Client, simulator: Simulator, alsoAsk = '') {
  const { agents, calls, ...also } = await api.data(`{ ${alsoAsk}
    agents(first: 100) { nodes { id state extension team { id } } }
    calls(first: 200) { nodes { connectionCallId ani parties { device state } data { variables { number value } namedVariables { name value } } } }
  }`);
  const byText = (a: object, b: object) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);
  const pairs = (items: Json[], key: string) => Object.fromEntries(items.map((item) => [item[key], item.value]));
  const truth = simulator.truth();
  // No request can find a call that went to a route point before the gateway looked, and is on no phone.
  const canBeKnown = ({ connectionCallId, extensions, parties }: Json) =>
    extensions.length > 0 ||
    !parties.some(({ device }: Json) => device.startsWith('800555010')) ||
    calls.nodes.some((call: Json) => call.connectionCallId === connectionCallId);
  return [
    {
      agents: agents.nodes.map(({ id, state, extension, team }: Json) => ({
        id,
        state,
        extension: extension ?? undefined,
        teamId: team?.id,
      })),
      calls: calls.nodes
        .map((call: Json) => ({
          number: call.connectionCallId,
          parties: partiesOf(call),
          ani: call.ani ?? undefined,
          variables: pairs(call.data.variables, 'number'),
          named: pairs(call.data.namedVariables, 'name'),
        }))
        .sort(byText),
    },
    {
      agents: truth.agents,
      calls: truth.calls
        .filter(canBeKnown)
        .map((call) => ({
          number: call.connectionCallId,
          parties: partiesOf(call),
          ani: call.ani,
          variables: call.variables,
          named: call.namedVariables,
        }))
        .sort(byText),
    },
    also,
  ];
}

export async function expectTruth(api: Client, simulator: Simulator) {
  const [shown, truth] = await bothViews(api, simulator);
  expect(shown).toEqual(truth);
}

/** A whole call for an agent who is signed in, with its wrap-up. */
export async function handleCall(api: Client, agentId: string, ani: string, more: object = {}) {
  await api.command('simulateInboundCall', { agentId, ani, ...more });
  const call = await api.command('answerCall', { agentId });
  await api.command('hangUp', { agentId });
  await api.command('setAgentState', { agentId, state: 'NOT_READY' });
  return call;
}
