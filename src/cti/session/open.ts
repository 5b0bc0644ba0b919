import { Codec } from '../codec/codec.js';
import { DEFAULT_VERSION } from '../codec/limits.js';
import { FailureError, SessionLostError } from '../errors.js';
import type { Layouts } from '../messages/layout.js';
import type { Fields, Input } from '../messages/types.js';
import { enums } from '../values/index.js';
import { type Address, dial, type TlsOptions } from './address.js';
import { type FrameObserver, Session } from './session.js';
import { requestOnly, type Terms, termsAfterRefusal, type OpenMasks, masksFor } from './terms.js';
import type { FrameStats } from './frame-stats.js';

export interface SessionOptions {
  /** A fixed protocol version. By default 24 is tried first, and then each older one. */
  readonly protocolVersion?: number;
  readonly clientId?: string;
  readonly clientPassword?: string;
  readonly charset?: string;
  readonly layouts?: Layouts;
  readonly tls?: TlsOptions;
  readonly heartbeatMs?: number;
  readonly openTimeoutMs?: number;
  /** Called with every frame as it is on the wire, passwords included. */
  readonly onFrame?: FrameObserver;
}

export interface OpenSession {
  readonly session: Session;
  readonly address: Address;
  readonly terms: Terms;
  readonly wishes: OpenMasks;
  readonly confirmation: Fields<'OPEN_CONF'>;
}

export interface Attempt {
  readonly address: Address;
  readonly options: SessionOptions;
  readonly traffic: FrameStats;
  readonly signal?: AbortSignal;
  /** The terms that the server accepted for the main session. With them, a request-only session is opened. */
  readonly mainTerms?: Terms;
}

export const DEFAULT_CLIENT_ID = 'cti-graphql';
const HEARTBEAT_MS = 5_000;
// OPEN_CONF can take 30 s.
const OPEN_TIMEOUT_MS = 35_000;
const MIN_IDLE_TIMEOUT_S = 20;

export const isStandby = ({ confirmation }: OpenSession): boolean =>
  confirmation.sessionType === enums.SessionType.STANDBY;

/** Connects and opens a session, asking for an older version or fewer events for as long as that may help. */
export async function openSession(attempt: Attempt): Promise<OpenSession> {
  const pinned = attempt.mainTerms?.version ?? attempt.options.protocolVersion;
  let terms: Terms = attempt.mainTerms ?? { version: pinned ?? DEFAULT_VERSION, conservative: false };
  for (;;) {
    try {
      return await openOnTerms(attempt, terms);
    } catch (error) {
      const cause = error instanceof SessionLostError ? error.cause : error;
      const next = cause instanceof FailureError && termsAfterRefusal(terms, cause.statusCode, pinned !== undefined);
      if (!next) throw cause;
      terms = next;
    }
  }
}

/** Throws for options that no attempt could succeed with, which would otherwise look like a server that is down. */
export function checkSessionOptions(options: SessionOptions): void {
  const codec = new Codec({ ...options, version: options.protocolVersion });
  codec.encode('OPEN_REQ', openRequest(options, codec));
}

function openRequest(options: SessionOptions, codec: Codec): Input<'OPEN_REQ'> {
  const { clientId = DEFAULT_CLIENT_ID, clientPassword = '', heartbeatMs = HEARTBEAT_MS } = options;
  return {
    versionNumber: codec.version,
    idleTimeout: Math.max(MIN_IDLE_TIMEOUT_S, Math.ceil((4 * heartbeatMs) / 1000)),
    clientId,
    clientPassword: (codec.charset.encode(clientPassword) ?? Buffer.from(clientPassword)).toString('hex'),
  };
}

async function openOnTerms(
  { address, options, traffic, signal, mainTerms }: Attempt,
  terms: Terms,
): Promise<OpenSession> {
  signal?.throwIfAborted();
  const codec = new Codec({ ...options, version: terms.version });
  const session = new Session(dial(address, options.tls), codec, traffic, options.onFrame);
  const abandon = (): void => session.end(new Error('the attempt was abandoned'));
  signal?.addEventListener('abort', abandon);
  try {
    const wishes = mainTerms ? requestOnly(masksFor(terms)) : masksFor(terms);
    const request = { ...openRequest(options, codec), ...wishes };
    const confirmation = await session.request('OPEN_REQ', request, options.openTimeoutMs ?? OPEN_TIMEOUT_MS);
    session.keepAlive(options.heartbeatMs ?? HEARTBEAT_MS);
    return { session, address, terms, wishes, confirmation };
  } catch (error) {
    abandon();
    throw error;
  } finally {
    signal?.removeEventListener('abort', abandon);
  }
}
