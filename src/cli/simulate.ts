import { createInterface } from 'node:readline';
import { messageOf } from '../cti/errors.js';
import { readCertificates, readKeyPair } from '../gateway/certificates/certificates.js';
import type { Resolved } from '../config/kinds.js';
import { replayTrace } from '../gateway/traces/replay-trace.js';
import { listenProblem, UsageError } from '../config/usage-error.js';
import { FAULTS, Simulator } from '../simulator/simulator.js';
import type { simulateOptions } from './options.js';
import { closeOnSignal } from './signals.js';

const COMMANDS: Readonly<Record<string, (simulator: Simulator, ...words: string[]) => unknown>> = {
  ...FAULTS,
  maintenance: async (simulator) =>
    console.log((await simulator.maintenance()) ? 'The clients agreed.' : 'A client refused.'),
  reset: (simulator) => simulator.reset(),
  add: (simulator) => console.log(`The new agent is ${simulator.addAgent()}.`),
  'delete-group': (simulator, skillGroupId = '') => simulator.deleteSkillGroup(skillGroupId),
  delete: (simulator, agentId = '') => simulator.deleteAgent(agentId),
  reskill: (simulator, agentId = '', ...skillGroupIds) => simulator.reskillAgent(agentId, skillGroupIds),
  move: (simulator, agentId = '', teamId = '') => simulator.moveAgent(agentId, teamId),
};
const HINT = `To play a fault, type one of: ${Object.keys(COMMANDS).join(', ')}.
delete-group takes a skill group's ID. The last three take an agent's ID, and then skill groups or a team: move 1001 5001`;

async function play(simulator: Simulator, line: string): Promise<void> {
  const [word = '', ...rest] = line.trim().split(/[\s,]+/);
  if (!Object.hasOwn(COMMANDS, word)) return console.log(HINT);
  await COMMANDS[word]?.(simulator, ...rest);
  console.log(`Done: ${word}.`);
}

type Settings = Resolved<typeof simulateOptions>;

async function replay(path: string, { host, port, charset, tlsCert, standbyPort }: Settings): Promise<void> {
  if (tlsCert !== undefined || standbyPort !== undefined)
    throw new UsageError('--replay plays one side without TLS, so it cannot go with --tls-cert or --standby-port.');
  const server = await replayTrace(path, { host, port, charset, paced: true, onProblem: console.error }).catch(
    listenProblem,
  );
  closeOnSignal(() => server.close());
  console.log(
    `The trace is ready to play. Connect with: cti-graphql serve --protocol-version ${server.protocolVersion} --cti ${server.address}`,
  );
  void server.finished.then(() => console.log('The whole trace has been played.'));
}

export async function simulate(settings: Settings): Promise<void> {
  if (settings.replay !== undefined && settings.site) throw new UsageError('Give --replay or --site, and not both.');
  if (settings.replay !== undefined) return replay(settings.replay, settings);
  const { tlsCert: cert, tlsKey: key, tlsPassphrase: passphrase } = settings;
  const pair = readKeyPair('--tls', { cert, key, passphrase });
  const tls = pair && { ...pair, ca: readCertificates('--tls-ca', settings.tlsCa, passphrase) };
  const simulator = await Simulator.start({
    ...settings,
    tls,
    maxVersion: settings.protocolVersion,
    idleBehaviour: settings.idleSide,
  }).catch(listenProblem);
  closeOnSignal(() => simulator.close());
  console.log(`A simulated CTI Server is listening. Connect with: cti-graphql serve --cti ${simulator.address}`);
  console.log(`${simulator.invitation}.`);
  console.log(HINT);
  createInterface({ input: process.stdin }).on('line', (line) => {
    play(simulator, line).catch((error: unknown) => console.log(messageOf(error)));
  });
}
