import { once } from 'node:events';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { FailureError, FramingError, messageOf, TimeoutError } from '../../cti/errors.js';
import { silentLogger } from '../../cti/logger.js';
import type { PoolOptions } from '../../cti/pool/pool.js';
import { type Address, dial } from '../../cti/session/address.js';
import { isStandby, type OpenSession, openSession } from '../../cti/session/open.js';
import { peripheralFor, unlistedPeripheral } from '../../cti/session/peripherals.js';
import { FrameStats } from '../../cti/session/frame-stats.js';
import { bitsOf, masks } from '../../cti/values/index.js';
import type { Report } from './report.js';

type Verdict = 'active' | 'standby';
type Failure = readonly [finding: string, advice: string, mayBeIdle: boolean];
type Options = Omit<PoolOptions, 'servers'>;

const CONNECT_TIMEOUT_MS = 5_000;
const IDLE_STATUSES = [
  'E_CTI_CTI_SERVER_OFFLINE',
  'E_CTI_SERVER_NOT_MASTER',
  'E_CTI_INVALID_CLIENT_FOR_STANDBY',
  'E_CTI_SERVER_IN_MAINTENANCE_MODE',
];

const WITHOUT: Partial<Record<keyof typeof masks.CTIService, readonly [loss: string, isVital: boolean]>> = {
  CTI_SERVICE_ALL_EVENTS: [
    'No events will come. The peripheral gateway may have no all-events session left; ask its administrator.',
    true,
  ],
  CTI_SERVICE_CLIENT_CONTROL: [
    'Commands and snapshots will be refused. Ask the administrator to allow client control.',
    true,
  ],
  CTI_SERVICE_CALL_DATA_UPDATE: ['setCallData will be refused.', false],
  CTI_SERVICE_CONFIG_EVENTS: ['Agents will be learnt from events, without their names.', false],
  CTI_SERVICE_SUPERVISOR: ['There will be no teams, and no supervising.', false],
  CTI_SERVICE_ALL_TASK_EVENTS: ["Tasks will be inferred from agents' states, even with --layouts.", false],
  CTI_SERVICE_ACTIVE_STANDBY: ['There will be no standby session, so a failover needs a new connection.', false],
};

async function connect(socket: Socket, event: string): Promise<void> {
  const timer = setTimeout(
    () => socket.destroy(new Error(`no answer within ${CONNECT_TIMEOUT_MS / 1000} s`)),
    CONNECT_TIMEOUT_MS,
  );
  await once(socket, event).finally(() => clearTimeout(timer));
}

async function reach(report: Report, address: Address, { tls }: Options): Promise<Failure | undefined> {
  const socket = dial(address, tls).on('error', () => undefined);
  let isReached = false;
  try {
    await connect(socket, 'connect');
    isReached = true;
    report.ok('Reachable');
    if (tls) await connect(socket, 'secureConnect');
  } catch (error) {
    if (!isReached)
      return [
        `Not reachable: ${messageOf(error)}`,
        'Check the host, the port (42027 and 43027, or 42030 and 43030 for TLS) and any firewall between.',
        true,
      ];
    const isAboutCertificate = /certificate|altnames/i.test(messageOf(error));
    const advice = isAboutCertificate
      ? "Give the server's certificate or its CA with --cti-ca, and the name in it with --cti-server-name."
      : 'Check that this is the TLS port, and give --cti-cert and --cti-key.';
    return [`TLS failed: ${messageOf(error).trim()}`, advice, false];
  } finally {
    if (isReached && tls && !socket.destroyed) describeTls(report, socket as TLSSocket);
    socket.destroy();
  }
  if (!tls)
    report.note(
      'No TLS',
      'Passwords and call data cross the network in clear. Use --cti-tls if the server has a secure port.',
    );
  return undefined;
}

function describeTls(report: Report, socket: TLSSocket): void {
  const finding = `${socket.getProtocol()}, with a certificate that is valid until ${socket.getPeerCertificate().valid_to}`;
  if (socket.authorized) report.ok(`${finding}, verified`);
  else report.note(`${finding}, NOT verified`, 'Give --cti-ca in place of --cti-insecure.');
}

function explain(error: unknown, { tls, protocolVersion }: Options): Failure {
  const finding = `No session: ${messageOf(error).trim()}`;
  if (error instanceof FailureError) {
    if (IDLE_STATUSES.includes(error.status))
      return [finding, 'This side is not the active one. Give both sides to --cti.', true];
    if (error.status !== 'E_CTI_INVALID_VERSION')
      return [
        finding,
        'Check --client-id and --client-password, and ask the administrator whether a session is free.',
        false,
      ];
    return [
      finding,
      protocolVersion
        ? 'Leave --protocol-version out, to step down by itself.'
        : 'Try --protocol-version 19, 18 or 17, which are only used when pinned.',
      false,
    ];
  }
  if (error instanceof FramingError)
    return [finding, 'This does not speak GED-188. Check the port, or add --cti-tls.', false];
  const advice = tls
    ? 'The server may not trust --cti-cert, or this side is idle.'
    : 'This may be the TLS port (add --cti-tls), or the idle side.';
  return [finding, error instanceof TimeoutError ? 'This side is idle, or it is not a CTI Server.' : advice, true];
}

function describeSession(report: Report, open: OpenSession, peripheralId: number | undefined): void {
  const { terms, confirmation } = open;
  const granted = bitsOf(masks.CTIService, confirmation.servicesGranted);
  report.ok(`Protocol version ${terms.version}`);
  report.ok(`Role: ${isStandby(open) ? 'standby' : 'active'}`);
  report.ok(`Granted services: ${granted.map((name) => name.replace('CTI_SERVICE_', '')).join(', ') || 'none'}`);
  if (terms.conservative)
    report.note('The server refused the newer mask bits', 'The gateway falls back to the older ones by itself.');
  for (const [service, [loss, isVital]] of Object.entries(WITHOUT)) {
    if (!granted.some((name) => name === service))
      report[isVital ? 'problem' : 'note'](`${service} is not granted`, loss);
  }
  const faults = bitsOf(masks.PGStatus, confirmation.pgStatus);
  if (faults.length)
    report.note(
      `The peripheral gateway reports ${faults.join(', ')}`,
      'If that concerns your peripheral, ask the administrator.',
    );
  const unlisted = unlistedPeripheral(peripheralFor(peripheralId, confirmation), confirmation);
  if (unlisted) report.problem(...unlisted);
}

/** A failure is returned and not reported, because an idle side is no problem if the other one is active. */
export async function checkSide(report: Report, address: Address, options: Options): Promise<Verdict | Failure> {
  const unreachable = await reach(report, address, options);
  if (unreachable) return unreachable;
  let open: OpenSession;
  try {
    open = await openSession({ address, options, traffic: new FrameStats(silentLogger) });
  } catch (error) {
    return explain(error, options);
  }
  open.session.listen({ onEvent: () => undefined, onEnd: () => undefined });
  describeSession(report, open, options.peripheralId);
  await open.session.close();
  return isStandby(open) ? 'standby' : 'active';
}
