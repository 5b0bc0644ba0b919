import fc from 'fast-check';
import { execute, getNamedType, isObjectType, parse } from 'graphql';
import { silentLogger } from '../../src/cti/logger.js';
import { openBackend } from '../../src/gateway/backend.js';
import { Context } from '../../src/resolvers/context.js';
import { isoTime } from '../../src/resolvers/iso-time.js';
import { SensitiveData } from '../../src/live/model/sensitive-data.js';
import { createServices } from '../../src/resolvers/services.js';
import { schema } from '../../src/schema/index.js';
import { JsonWriter } from '../../src/graphql/json-writer.js';
import { Operation } from '../../src/graphql/operation.js';
import { Random } from '../../src/simulator/centre/random.js';
import { simulatorTaskLayouts } from '../../src/simulator/task-layouts.js';
import { gatewayFor, simulatorFor, takeCall } from '../support/gateway.js';
import { afterTest, until } from '../support/wait.js';

const LIMITS = { maxTokens: 1e6, maxAliases: 1e6, maxDepth: 100, maxCost: Infinity, maxCtiRequests: 1e6 };
const ROUND_TRIPS = ['statistics', 'wrapUpEndsAt'];
const AWKWARD_TEXT = '"\\\n\u007f\u2028 é😀</';

/** Any selection on a type, with aliases, repeats, fragments and directives. */
function selectionOn(type, random, depth) {
  const fields = Object.values(type.getFields()).filter(
    ({ name, args }) => !ROUND_TRIPS.includes(name) && args.every((arg) => !String(arg.type).endsWith('!')),
  );
  const parts = Array.from({ length: 5 }, () => {
    const { name, type: fieldType } = random.pick(fields);
    const inner = getNamedType(fieldType);
    if (isObjectType(inner) && !depth) return '__typename';
    const directive = random.pick(['', '', '', '', '@skip(if: $yes)', '@include(if: $yes)']);
    const field = `${random.pick(['', '', `a_${name}:`])} ${name} ${directive} ${isObjectType(inner) ? selectionOn(inner, random, depth - 1) : ''}`;
    return random.chance(0.2) ? `... on ${type.name} { ${field} }` : field;
  });
  return `{ ${parts.join(' ')} }`;
}

test('it writes the very bytes that graphql-js would give, for any selection', async () => {
  const simulator = await simulatorFor({ agents: 12, callsPerSecond: 2, charset: 'utf8' });
  const layouts = simulatorTaskLayouts();
  const backend = await openBackend(
    { logSize: 10 },
    { servers: simulator.address, charset: 'utf8', layouts, logger: silentLogger },
  );
  afterTest(() => backend.close());
  await until(() => backend.health.ready);
  simulator.makeAvailable('1001');
  simulator.inboundCall({ agentId: '1001', data: { ani: 'é', callVariable1: AWKWARD_TEXT } });
  simulator.inboundTask({ agentId: '1001' });
  await until(() => backend.store.tasks.by('agent', '1001')[0].state === 'OFFERED');
  const services = createServices(backend, {
    limits: LIMITS,
    statisticsIntervalMs: 1_000,
    sensitive: SensitiveData.NONE,
  });

  const random = new Random(5);
  const roots = { 'agents { nodes': 'Agent', 'calls { nodes': 'Call', 'tasks { nodes': 'Task' };
  let written = '';
  for (let run = 0; run < 150; run++) {
    const [root, type] = random.pick(Object.entries(roots));
    const query = `query ($yes: Boolean!) { ${root} ${selectionOn(schema.getType(type), random, 3)} } empty: status { ready @skip(if: $yes) } agentState(agentId: "1001") { state } }`;
    const operation = new Operation(schema, parse(query), undefined, LIMITS);
    const caller = { id: '', scopes: ['read'], reach: random.pick([undefined, { agentId: '1001', teamIds: [] }]) };
    const { json } = await new JsonWriter(operation, { yes: true }).run(new Context(services, caller));
    const result = await execute({
      schema,
      document: operation.document,
      variableValues: { yes: true },
      contextValue: new Context(services, caller),
    });
    expect(json.toString()).toBe(JSON.stringify(result));
    written += json;
  }
  expect(written).toContain(JSON.stringify(AWKWARD_TEXT));
});

test('a result with an error or a wait is left to graphql-js, which asks the server nothing twice', async () => {
  const { api, sent } = await gatewayFor();
  await takeCall(api, '1001');
  const { data, errors } = await api.send(`{
    agentState(agentId: "1001") { state }
    refused: agentState(agentId: "9") { state }
    agent(id: "1001") { statistics { agentId } calls { data { variable(number: 11) } } }
  }`);
  expect(data).toEqual({
    agentState: { state: 'TALKING' },
    refused: null,
    agent: { statistics: { agentId: '1001' }, calls: [{ data: { variable: null } }] },
  });
  expect(errors.map(({ path }) => path.join()).sort()).toEqual(['agent,calls,0,data,variable', 'refused']);
  expect([sent('QUERY_AGENT_STATE_REQ').length, sent('QUERY_AGENT_STATISTICS_REQ').length]).toEqual([2, 1]);
});

test('one document gives each request the answer for its own variables, wherever they are used', async () => {
  const { api } = await gatewayFor();
  await takeCall(api, '1001', { data: { variables: [1, 2].map((number) => ({ number, value: `v${number}` })) } });
  const atRoot = 'query ($id: ID!) { agent(id: $id) { id } }';
  const below = 'query ($n: Int!) { calls { nodes { ...F } } } fragment F on Call { data { variable(number: $n) } }';
  const around = 'query ($on: Boolean!) { a: status @include(if: $on) { ready } b: agent(id: "1001") { id } }';
  for (const n of [1, 2]) {
    expect(await api.data(atRoot, { id: `100${n}` })).toEqual({ agent: { id: `100${n}` } });
    expect(await api.data(below, { n })).toEqual({ calls: { nodes: [{ data: { variable: `v${n}` } }] } });
    expect(await api.data(around, { on: n === 1 })).toEqual({
      a: n === 1 ? { ready: true } : undefined,
      b: { id: '1001' },
    });
  }
});

test('large answers that overlap do not share memory', async () => {
  const { api } = await gatewayFor({ agents: 2_000, activeAgents: 0 });
  const fields = ['id', 'loginName', 'state', 'stateSince', 'lastName', 'firstName'];
  const ask = async (field) =>
    (await api.data(`{ agents(first: 2000) { nodes { ${field.repeat(100)}: ${field} } } }`)).agents.nodes;
  const alone = [];
  for (const field of fields) alone.push(await ask(field));
  for (let round = 0; round < 3; round++) expect(await Promise.all(fields.map(ask))).toEqual(alone);
});

test('times are written as toISOString writes them', () => {
  const time = fc.oneof(
    fc.date({ noInvalidDate: true, min: new Date(-1e13), max: new Date(1e14) }),
    fc.nat(1e7).map((ms) => new Date(ms)),
  );
  fc.assert(
    fc.property(time, (date) => isoTime(date.getTime()) === date.toISOString()),
    { seed: 1, numRuns: 5_000 },
  );
});
