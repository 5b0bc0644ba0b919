import { Random } from '../../src/simulator/centre/random.js';
import { commandOperation, SocketClient } from '../support/client.js';
import { expectTruth, gatewayFor, signIn } from '../support/gateway.js';
import { shortOrLong } from '../support/runs.js';
import { COMMANDS } from '../support/shift.js';
import { until } from '../support/wait.js';

const AGENTS = ['1001', '1002', '1003'];
const ACTIONS = ['ANSWER', 'HOLD', 'RETRIEVE', 'HANG_UP', 'CONSULT', 'TRANSFER', 'CONFERENCE', 'SEND_DTMF'];
const RUNS = [
  [2, ['shared-call-ids', 'opaque-connection-ids', 'renumbering']],
  [1, []],
  [3, ['consult-call-survives', 'events-before-confirmations']],
];
const CALLS =
  '{ calls { nodes { id consultFor { id parties { device } } parties { device state allowedActions agent { id } } } } }';

// Presses buttons at random, shown or not. The simulator must take exactly those that are shown.
test.each(shortOrLong(RUNS.slice(0, 1), RUNS))(
  'allowedActions agrees with what the simulator accepts (seed %i, %j)',
  async (seed, quirks) => {
    const { gateway, simulator } = await gatewayFor({ quirks, wrapUpSeconds: 0 });
    const api = new SocketClient(gateway.url);
    const random = new Random(seed);
    const outcomes = new Set();
    await signIn(api, ...AGENTS);

    for (let step = 0; step < shortOrLong(100, 350) || (outcomes.size < 16 && step < 1_000); step++) {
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
      const action = random.pick(ACTIONS);
      const freeColleague = AGENTS.find(
        (id) => !nodes.some(({ parties }) => parties.some(({ agent }) => agent?.id === id)),
      );
      const to = freeColleague ? String(Number(freeColleague) + 1000) : `40455502${step}0`;
      const completes =
        party.state === 'HOLD' || call.consultFor?.parties.some(({ device }) => device === party.device);
      const more = {
        CONSULT: { to },
        TRANSFER: completes ? {} : { to },
        CONFERENCE: completes ? {} : { to },
        SEND_DTMF: { digits: '1' },
      }[action];

      const { errors } = await api.send(...commandOperation(COMMANDS[action], { callId: call.id, agentId, ...more }));
      if (errors?.[0].extensions.candidates) continue;
      // Only the switch's refusal counts as one, or our own when the call has no partner to be joined with.
      const code = errors?.[0].extensions.code;
      const refusal = completes && /TRANSFER|CONFERENCE/.test(action) && code === 'NOT_FOUND' ? code : 'CTI_REJECTED';
      expect({ step, action, party, code }).toEqual({
        step,
        action,
        party,
        code: party.allowedActions.includes(action) ? undefined : refusal,
      });
      outcomes.add(`${action} ${!errors}`);
    }
    expect(outcomes.size).toBe(16);
  },
);
