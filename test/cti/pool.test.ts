import { backoffDelay } from '../../src/cti/pool/reconnector.js';
import { parseSides } from '../../src/cti/session/address.js';
import { PendingRequests } from '../../src/cti/session/pending-requests.js';
import {
  ControlFailureError,
  FailureError,
  SessionLostError,
  SessionPool,
  TimeoutError,
  UnansweredError,
  UnavailableError,
} from '../../src/index.js';
import { FakeServer, freePort, rawFrame } from '../support/fake-server.js';
import { recordingLogger } from '../support/gateway.js';
import { afterTest, until } from '../support/wait.js';

async function connected(options = {}, script = {}) {
  const server = await FakeServer.start(script);
  const logger = recordingLogger();
  const pool = new SessionPool({ servers: server.address, backoff: { firstMs: 5, maxMs: 20 }, logger, ...options });
  const events = [];
  pool.on('event', (event) => events.push(event)).start();
  afterTest(() => pool.close());
  await until(() => pool.status().active !== undefined);
  return { server, pool, events, log: logger.lines };
}

const ask = (pool, agentId, options?) => pool.request('QUERY_AGENT_STATE_REQ', { agentId }, options);
const command = (pool, agentId, options?) =>
  pool.request('SET_AGENT_STATE_REQ', { agentId, agentInstrument: '1' }, options);
const failureOf = (promise) => promise.catch((error) => error);

describe('a session', () => {
  test('opens as the guide says, and closes with CLOSE_REQ', async () => {
    const { server, pool } = await connected();
    expect(server.all('OPEN_REQ')[0].fields).toMatchObject({
      versionNumber: 24,
      idleTimeout: 20,
      peripheralId: 0xffffffff,
      servicesRequested: 0x2040896,
      callMsgMask: 0xf8ffffff,
      agentStateMask: 0x3fff,
      clientId: 'cti-graphql',
      clientPassword: '',
    });
    await pool.close();
    expect(server.all('CLOSE_REQ')).toHaveLength(1);
  });

  test('leaves events unread during a pause, and then takes them in order', async () => {
    const { server, pool, events } = await connected({ requestTimeoutMs: 200 });
    pool.pause();
    for (const connectionCallId of [1, 2]) server.send('END_CALL_EVENT', { connectionCallId, connectionDeviceId: '1' });
    const late = await failureOf(ask(pool, '1'));
    expect([late instanceof TimeoutError, events]).toEqual([true, []]);
    pool.resume();
    await until(() => expect(events.map(({ fields }) => fields.connectionCallId)).toEqual([1, 2]));
  });

  test('matches answers that come out of order', async () => {
    const { server, pool } = await connected();
    const answers = Promise.all(['1', '2', '3'].map((id) => ask(pool, id)));
    await server.next('QUERY_AGENT_STATE_REQ', 2);
    for (const { fields, answer } of server.all('QUERY_AGENT_STATE_REQ').reverse()) answer({ agentId: fields.agentId });
    expect((await answers).map(({ agentId }) => agentId)).toEqual(['1', '2', '3']);
  });

  test('wraps InvokeID around, past those still in use', () => {
    const pending = new PendingRequests(0xfffffffd);
    pending.expect(1, 'HEARTBEAT_REQ', 60_000).catch(() => undefined);
    expect([pending.nextId(), pending.nextId()]).toEqual([0xfffffffe, 2]);
    pending.failAll(new Error());
  });

  test('times a request out, and does not give its late answer to the next', async () => {
    const { server, pool } = await connected({ requestTimeoutMs: 300 });
    expect(await failureOf(ask(pool, 'slow'))).toBeInstanceOf(TimeoutError);
    server.script.QUERY_AGENT_STATE_REQ = ({ answer }) => {
      server.all('QUERY_AGENT_STATE_REQ')[0].answer({ agentId: 'slow' });
      answer({ agentId: 'next' });
    };
    expect((await ask(pool, 'next')).agentId).toBe('next');
    expect(pool.status().skipped.strayAnswers).toBe(1);
  });

  test('gives each kind of refusal its own error', async () => {
    const { pool } = await connected(
      {},
      {
        QUERY_AGENT_STATE_REQ: ({ answer }) => answer({ status: 12 }, 'FAILURE_CONF'),
        SET_AGENT_STATE_REQ: ({ answer }) =>
          answer({ failureCode: 22, peripheralErrorCode: 10112 }, 'CONTROL_FAILURE_CONF'),
      },
    );
    const [failure, control] = await Promise.all([failureOf(ask(pool, '1')), failureOf(command(pool, '1'))]);
    expect([failure.constructor, failure.status]).toEqual([FailureError, 'E_CTI_FUNCTION_NOT_AVAILABLE']);
    expect([control.constructor, control.status, control.peripheralErrorCode]).toEqual([
      ControlFailureError,
      'CF_INVALID_OBJECT_STATE',
      10112,
    ]);
    expect(control.message).toContain('must be NOT_READY to sign out');
  });

  test('joins the segments of LIST_AGENT_TEAM_CONF', async () => {
    const { pool } = await connected(
      {},
      {
        LIST_AGENT_TEAM_REQ({ answer }) {
          answer({ more: 1, teams: [{ teamId: 1 }] });
          answer({ more: 0, teams: [{ teamId: 2 }] });
        },
      },
    );
    expect((await pool.request('LIST_AGENT_TEAM_REQ', {})).teams).toEqual([{ teamId: 1 }, { teamId: 2 }]);
  });

  test('keeps the events that share a chunk with OPEN_CONF', async () => {
    const { server, events } = await connected(
      {},
      {
        OPEN_REQ({ socket, fields }) {
          socket.write(
            Buffer.concat([
              rawFrame(4, Buffer.concat([Buffer.of(0, 0, 0, fields.invokeId), Buffer.alloc(28)])),
              rawFrame(31, Buffer.alloc(26)),
            ]),
          );
        },
      },
    );
    expect(events.map(({ type }) => type)).toEqual(['SYSTEM_EVENT']);
    expect(server.sockets).toHaveLength(1);
  });

  test('counts and skips what it cannot read, and carries on', async () => {
    const { server, pool, events } = await connected();
    const held = server.frame('CALL_HELD_EVENT', { holdingDeviceId: '7' }).subarray(8);
    const unknownTag = rawFrame(11, Buffer.concat([held, Buffer.from('23290001ff', 'hex')]));
    server.socket.write(Buffer.concat([rawFrame(9999, Buffer.of(1)), rawFrame(11, Buffer.of(1)), unknownTag]));
    await until(() => events.length === 1);
    expect(events[0].fields.holdingDeviceId).toBe('7');
    expect(pool.status().skipped).toEqual({
      unknownMessages: 1,
      undecodableMessages: 1,
      unknownTags: 1,
      strayAnswers: 0,
    });
    expect(server.sockets).toHaveLength(1);
  });

  test('fails a request at once when its answer cannot be read', async () => {
    const { pool } = await connected(
      {},
      {
        QUERY_AGENT_STATE_REQ: ({ socket, fields }) => socket.write(rawFrame(37, Buffer.of(0, 0, 0, fields.invokeId))),
      },
    );
    const error = await failureOf(ask(pool, '1'));
    expect(error).toBeInstanceOf(UnansweredError);
    expect(error.message).toContain('cannot be read');
  });

  test('ends at a frame that claims over 64 KiB, says why, and is opened again', async () => {
    const { server, log } = await connected();
    server.socket.write(Buffer.from('0001000100000009', 'hex'));
    await server.next('OPEN_REQ', 1);
    expect(log.map(({ message }) => message).join()).toContain('claims a body of 65537 bytes, over the limit of 65536');
  });

  test('settles every pending request when the socket goes, and sends no command again', async () => {
    const { server, pool } = await connected();
    const pending = [command(pool, '1'), command(pool, '2'), ask(pool, '3')].map(failureOf);
    await server.next('QUERY_AGENT_STATE_REQ');
    server.socket.destroy();
    expect((await Promise.all(pending)).map((error) => error.constructor)).toEqual([
      SessionLostError,
      SessionLostError,
      UnavailableError,
    ]);
    await until(() => server.all('OPEN_REQ').length === 2 && pool.status().active !== undefined);
    await pool.request('HEARTBEAT_REQ', {});
    expect(server.all('SET_AGENT_STATE_REQ')).toHaveLength(2);
  });

  test.each([
    ['three heartbeats go unanswered', () => undefined, 3],
    ['a heartbeat is refused', ({ answer }) => answer({ status: 4 }, 'FAILURE_CONF'), 1],
  ])('is dead when %s', async (_, HEARTBEAT_REQ, beats) => {
    const { server } = await connected({ heartbeatMs: 100 }, { HEARTBEAT_REQ });
    await server.next('OPEN_REQ', 1);
    expect(server.all('HEARTBEAT_REQ').filter(({ socket }) => socket === server.sockets[0])).toHaveLength(beats);
  });

  test('ends when the server says that it is going away', async () => {
    const { server, log } = await connected();
    server.send('FAILURE_EVENT', { status: 15 });
    await server.next('OPEN_REQ', 1);
    expect(log.map(({ message }) => message).join()).toContain('E_CTI_CTI_SERVER_OFFLINE');
  });
});

describe('the pool', () => {
  test('refuses requests while the server is down, and connects when it comes up', async () => {
    const port = await freePort();
    const pool = new SessionPool({ servers: `127.0.0.1:${port}`, backoff: { firstMs: 5, maxMs: 20 } }).start();
    afterTest(() => pool.close());
    await until(() => expect(pool.status().sessions[0].lastError).toContain('ECONNREFUSED'));
    expect(await failureOf(ask(pool, '1'))).toBeInstanceOf(UnavailableError);
    await FakeServer.start({}, port);
    await until(() => expect(pool.status().sessions).toMatchObject([{ role: 'ACTIVE' }]));
  });

  test('caps what is in flight, bounds the queue, and lets commands go first', async () => {
    const { server, pool } = await connected({ maxInFlight: 1, maxQueued: 1 });
    const accepted = [
      ask(pool, 'first'),
      ask(pool, 'background', { background: true }),
      ask(pool, 'read'),
      command(pool, 'command'),
    ];
    expect((await failureOf(ask(pool, 'one too many'))).message).toContain('queue of 1 requests');
    expect(pool.status()).toMatchObject({ inFlight: 1, queued: 3 });

    const first = await server.next('QUERY_AGENT_STATE_REQ');
    server.script.QUERY_AGENT_STATE_REQ = server.script.SET_AGENT_STATE_REQ = ({ answer }) => answer();
    first.answer();
    await Promise.all(accepted);
    expect(server.received.slice(1).map(({ fields }) => fields.agentId)).toEqual([
      'first',
      'command',
      'background',
      'read',
    ]);
  });

  test("spreads requests over its sessions, and keeps one agent's in order on one", async () => {
    const { server, pool } = await connected({ sessions: 3 });
    await until(() => pool.status().sessions.filter(({ role }) => role === 'REQUESTS').length === 2);
    expect(
      server
        .all('OPEN_REQ')
        .slice(1)
        .map(({ fields }) => [fields.callMsgMask, fields.agentStateMask, fields.configMsgMask]),
    ).toEqual([
      [0, 0, 0],
      [0, 0, 0],
    ]);

    const sent = ['a1', 'b1', 'a2', 'c1', 'a3'].map((id) => command(pool, id, { orderKey: id[0] }));
    await server.next('SET_AGENT_STATE_REQ', 4);
    const bySocket = server.sockets.map((socket) =>
      server
        .all('SET_AGENT_STATE_REQ')
        .filter((request) => request.socket === socket)
        .map(({ fields }) => fields.agentId),
    );
    expect(bySocket.sort()).toEqual([['a1', 'a2', 'a3'], ['b1'], ['c1']]);
    for (const { answer } of server.all('SET_AGENT_STATE_REQ')) answer();
    await Promise.all(sent);
  });

  test('retries a read on the side that takes over, but not a command', async () => {
    const standby = await FakeServer.start({
      OPEN_REQ: ({ answer, fields }) => answer({ servicesGranted: fields.servicesRequested, sessionType: 2 }),
      QUERY_AGENT_STATE_REQ: ({ answer }) => answer({ agentId: 'from B' }),
    });
    const active = await FakeServer.start();
    const pool = new SessionPool({
      servers: `${active.address},${standby.address}`,
      backoff: { firstMs: 60_000, maxMs: 60_000 },
    }).start();
    afterTest(() => pool.close());
    await until(() => expect(pool.status().sessions).toMatchObject([{ role: 'ACTIVE' }, { role: 'STANDBY' }]));

    const [read, write] = [ask(pool, '1'), failureOf(command(pool, '1'))];
    await active.next('SET_AGENT_STATE_REQ');
    active.socket.destroy();
    expect(await write).toBeInstanceOf(SessionLostError);
    expect(standby.received.map(({ type }) => type)).toEqual(['OPEN_REQ']);
    standby.send('STANDBY_ACTIVE_EVENT_MSG');
    expect((await read).agentId).toBe('from B');
    expect(standby.all('SET_AGENT_STATE_REQ')).toEqual([]);
  });

  test('backs off with jitter, up to a cap', () => {
    const delays = (random) =>
      [0, 1, 2, 10].map((failures) => backoffDelay({ firstMs: 250, maxMs: 5_000 }, failures, random));
    expect([delays(0), delays(1)]).toEqual([
      [125, 250, 500, 2_500],
      [250, 500, 1_000, 5_000],
    ]);
  });

  test("gives each side Cisco's port by default", () => {
    expect(parseSides('a, b', false)).toEqual([
      { host: 'a', port: 42027 },
      { host: 'b', port: 43027 },
    ]);
    expect(parseSides('[::1]:9,::1', true)).toEqual([
      { host: '::1', port: 9 },
      { host: '::1', port: 43030 },
    ]);
    expect(() => parseSides('a:70000', false)).toThrow('is not HOST or HOST:PORT');
  });
});
