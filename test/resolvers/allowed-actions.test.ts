import { Random } from '../../src/simulator/centre/random.js';
import { commandOperation, SocketClient } from '../support/client.js';
import { expectTruth, gatewayFor, signIn } from '../support/gateway.js';
import { until } from '../support/wait.js';

const AGENTS = ['1001', '1002', '1003'];
const COMMANDS = {
  ANSWER: 'answerCall',
  HOLD: 'holdCall',
  RETRIEVE: 'retrieveCall',
  HANG_UP: 'hangUp',
  CONSULT: 'consultCall',
  TRANSFER: 'transferCall',
  CONFERENCE: 'conferenceCall',
  SEND_DTMF: 'sendDtmf',
};
const CALLS =
  '{ calls { nodes { id consultFor { id parties { device } } parties { device state allowedActions agent { id } } } } }';

// Presses buttons at random, shown or not. The simulator must take exactly those that are shown.
test.each([
  [1, []],
  [2, ['shared-call-ids', 'opaque-connection-ids', 'renumbering']],
  [3, ['consult-call-survives', 'events-before-confirmations']],
])('allowedActions agrees with what the simulator accepts (seed %i, %j)', async (seed, quirks) => {
  const { gateway, simulator } = await gatewayFor({ quirks, wrapUpSeconds: 0 });
  const api = new SocketClient(gateway.url);
  const random = new Random(seed);
  const outcomes = new Set();
  await signIn(api, ...AGENTS);

  for (let step = 0; step < 350; step++) {
    // Outside parties answer after a second, which must not fall between looking and pressing.
    simulator.advance(1_000);
    await until(() => expectTruth(api, simulator));
    const { nodes } = (await api.data(CALLS)).calls;
    const agentId = random.pick(AGENTS);
    const own = nodes.flatMap((call) =>
      call.parties.filter((party) => party.agent?.id === agentId).map((party) => ({ call, party })),
    );
    if (!own.length) {
      await api.command('simulateInboundCall', { agentId, ani: `30355501${step}` });
      continue;
    }
    const { call, party } = random.pick(own);
    const action = random.pick(Object.keys(COMMANDS));
    const freeColleague = AGENTS.find(
      (id) => !nodes.some(({ parties }) => parties.some(({ agent }) => agent?.id === id)),
    );
    const to = freeColleague ? String(Number(freeColleague) + 1000) : `40455502${step}0`;
    const completes = party.state === 'HOLD' || call.consultFor?.parties.some(({ device }) => device === party.device);
    const more = {
      CONSULT: { to },
      TRANSFER: completes ? {} : { to },
      CONFERENCE: completes ? {} : { to },
      SEND_DTMF: { digits: '1' },
    }[action];

    const { errors } = await api.send(...commandOperation(COMMANDS[action], { callId: call.id, agentId, ...more }));
    if (errors?.[0].extensions.candidates) continue;
    expect({ step, action, party, accepted: !errors }).toEqual({
      step,
      action,
      party,
      accepted: party.allowedActions.includes(action),
    });
    outcomes.add(`${action} ${!errors}`);
  }
  expect(outcomes.size).toBe(16);
});
