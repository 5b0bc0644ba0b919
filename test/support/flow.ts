// Plays a call flow against a gateway. test/fixtures/flows/README.md gives the format.
import { setTimeout as sleep } from 'node:timers/promises';
import { messages } from '../../src/cti/messages/index.js';
import { fieldName } from '../../src/cti/messages/parse-layouts.js';
import { Client, type Json } from './client.js';
import { FakeServer, type Received } from './fake-server.js';
import { gatewayFor } from './gateway.js';
import { withVariables } from './variables.js';
import { until } from './wait.js';

const AGENTS = [
  { loginId: '0417', extension: '07001', agentSkillTargetId: 5101 },
  { loginId: '0418', extension: '07002', agentSkillTargetId: 5102 },
];
const NULLABLE = /^(eventCause|lineHandle|lineType)$|DeviceType$/;
const POPS = 'subscription ($agentId: ID!) { callEvents { call { screenPop(agentId: $agentId) customerNumber } } }';
const keyOf = (agentId: string) => `a-key-for-agent-${agentId}`;

const camel = (value: Json): Json =>
  Array.isArray(value)
    ? value.map(camel)
    : typeof value === 'object'
      ? Object.fromEntries(Object.entries(value).map(([name, inner]) => [fieldName(name), camel(inner)]))
      : value;

function fieldsOf(type: string, given: object = {}) {
  const nulls = Object.keys(messages[type].fixed).flatMap((name) => (NULLABLE.test(name) ? [[name, 0xffff]] : []));
  return { peripheralType: 17, ...Object.fromEntries(nulls), ...camel(given) };
}

async function serverFor(version: number, answers: Json) {
  const refuse = ({ answer }: Received) => answer({ status: 12 }, 'FAILURE_CONF');
  const usual: Record<string, (request: Received) => void> = {
    OPEN_REQ: ({ answer, fields }) =>
      fields.versionNumber > version
        ? answer({ status: 1 }, 'FAILURE_CONF')
        : answer({ servicesGranted: fields.servicesRequested, peripheralOnline: true }),
    CONFIG_REQUEST_EVENT() {
      server.send('CONFIG_BEGIN_EVENT', { configType: 1 });
      server.send('CONFIG_SKILL_GROUP_EVENT', { records: [{ peripheralNumber: 100, skillGroupSkillTargetId: 5005 }] });
      server.send('CONFIG_AGENT_EVENT', {
        records: AGENTS.map((agent) => ({ ...agent, skills: [{ fltSkillGroupNumber: 100 }] })),
      });
      server.send('CONFIG_END_EVENT');
    },
    QUERY_AGENT_STATE_REQ({ answer, fields: { agentId } }) {
      const { extension } = AGENTS.find(({ loginId }) => loginId === agentId) ?? {};
      answer({ agentId, agentState: extension ? 2 : 1, agentExtension: extension, agentInstrument: extension });
    },
    SNAPSHOT_CALL_REQ: refuse,
    SNAPSHOT_DEVICE_REQ: refuse,
  };
  async function respond(request: Received) {
    const { type, fields, answer } = request;
    const rule = answers[type]?.find(
      ({ when = {}, whenBits = {} }) =>
        Object.entries(camel(when)).every(([name, value]) => fields[name] === value) &&
        Object.entries(camel(whenBits)).every(([name, bits]: Json) => (fields[name] & bits) === bits),
    );
    if (!rule) return usual[type] ? usual[type](request) : answer();
    for (const step of rule.send) {
      if (typeof step === 'number') await sleep(step);
      else answer(fieldsOf(step[0], step[1]), step[0]);
    }
  }
  const requests = Object.keys(messages).filter((type) => /_REQ$|^CONFIG_REQUEST_EVENT$/.test(type));
  const server = await FakeServer.start(Object.fromEntries(requests.map((type) => [type, respond])));
  return server;
}

export async function playFlow(
  { version = 24, answers: first, history, steps }: Json,
  { asLiterals = false, ...options } = {},
) {
  const answers = { ...first };
  const server = await serverFor(version, answers);
  const scopes = ['read', 'control', 'supervise'];
  const apiKeys = [
    { name: 'all', key: keyOf('any'), scopes },
    ...AGENTS.map(({ loginId: agentId }) => ({ name: agentId, key: keyOf(agentId), scopes, agentId })),
  ];
  // Most of these servers send no event after a command, so there is nothing to wait for unless a payload is checked.
  const settleMs = steps.some(({ run, data }: Json) => run && data) ? undefined : 0;
  if (history) options.history = ':memory:';
  const { gateway, log } = await gatewayFor({ cti: server.address, apiKeys, settleMs, ...options });
  const clientAs = (agentId = 'any') => new Client(gateway.url, keyOf(agentId));
  const api = clientAs();
  const [streams, callIds] = [{}, {}];
  const everyCall = await api.watch('subscription { callEvents { call { id connectionCallId } } }');
  const popped = [...new Set(steps.flatMap(({ pops }: Json) => pops ?? []))];
  const pops = Object.fromEntries(
    await Promise.all(popped.map(async (agentId) => [agentId, await api.watch(POPS, { agentId })])),
  );

  /** An answer comes behind the events that were sent before it. */
  async function catchUp() {
    await api.send('{ deviceInfo(extension: "0") { __typename } }');
    await api.caughtUp();
    for (const { call } of everyCall.events) if (call) callIds[call.connectionCallId] = call.id;
  }
  const withIds = (text: string) => text.replace(/\$call\((\d+)\)/g, (_, number) => `"${callIds[number]}"`);

  const operation = (text: string) => (asLiterals ? ([withIds(text)] as const) : withVariables(withIds(text)));

  async function run({ run, as, sent, refused, code, data, echo }: Json) {
    const earlier = server.received.length;
    const answer = await clientAs(as).send(...operation(run));
    const requests = (type) => server.received.slice(earlier).filter((request) => request.type === type);
    const codes = answer.errors?.map(({ extensions }: Json) => extensions.code);
    if (refused) return expect([codes, requests(refused)]).toEqual([[code], []]);
    expect(answer.errors).toBeUndefined();
    if (sent) expect(requests(sent[0]).map(({ fields }) => fields)).toMatchObject([camel(sent[1])]);
    if (data) expect(answer.data).toEqual(data);
    if (echo) reportNote(requests('SET_CALL_DATA_REQ')[0].fields);
  }

  function reportNote({ connectionCallId, connectionDeviceIdType, connectionDeviceId, callWrapupData }: Json) {
    server.send('CALL_DATA_UPDATE_EVENT', {
      ...fieldsOf('CALL_DATA_UPDATE_EVENT', { PeripheralID: 5000, CallType: 0xffff }),
      ...{ connectionCallId, connectionDeviceIdType, connectionDeviceId, callWrapupData },
      newConnectionCallId: connectionCallId,
      newConnectionDeviceIdType: connectionDeviceIdType,
      newConnectionDeviceId: connectionDeviceId,
    });
  }

  function customersPoppedFor(agentId: string) {
    const calls = pops[agentId].events.flatMap(({ call }: Json) => (call?.screenPop ? call : []));
    const isFirst = (call: Json) => calls.find(({ screenPop }: Json) => screenPop === call.screenPop) === call;
    return calls.filter(isFirst).map(({ customerNumber }: Json) => customerNumber);
  }

  async function countContacts() {
    const { nodes } = (await api.data('{ callRecords { nodes { contactId } } }')).callRecords;
    return new Set(nodes.map(({ contactId }: Json) => contactId)).size;
  }

  for (const step of steps) {
    if (step.emit) server.send(step.emit, fieldsOf(step.emit, step.fields));
    else await catchUp();
    if (step.answers) Object.assign(answers, step.answers);
    else if (step.wait) await until(async () => !(await api.metric('cti_requests_in_flight')));
    else if (step.run) await run(step);
    else if (step.subscribe) streams[step.subscribe] = await clientAs(step.as).watch(...operation(step.to));
    else if (step.received) await until(() => expect(streams[step.received].events).toEqual(step.data));
    else if (step.pops) expect(customersPoppedFor(step.pops)).toEqual(step.data);
    else if (step.contacts) expect(await countContacts()).toBe(step.contacts);
    else if (step.query) {
      const client = clientAs(step.as);
      await until(async () => expect(await client.data(...operation(step.query))).toEqual(step.data), 8_000);
    }
  }
  await catchUp();
  return { api, server, log };
}
