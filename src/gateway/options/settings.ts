// Turns resolved options into each layer's settings. Files are read here, so that a bad one stops the start.
import { createSecretKey } from 'node:crypto';
import type { JSONWebKeySet } from 'jose';
import type { RedisOptions } from '../../cluster/dial.js';
import { EncodeError } from '../../cti/errors.js';
import type { PoolOptions } from '../../cti/pool/pool.js';
import type { TlsOptions } from '../../cti/session/address.js';
import { checkSessionOptions, DEFAULT_CLIENT_ID } from '../../cti/session/open.js';
import type { HistoryOptions } from '../../history/history.js';
import { type ServiceOptions, SETTLE_MS } from '../../resolvers/services.js';
import type { DialPlan } from '../../live/model/phone-number.js';
import type { MemoryLimits } from '../../live/backend.js';
import { SensitiveData } from '../../live/model/sensitive-data.js';
import type { Site } from '../../resolvers/site.js';
import type { JwtOptions } from '../../server/auth/jwt.js';
import { isLoopback } from '../../server/auth/origins.js';
import type { KeyServer } from '../../server/auth/remote-keys.js';
import type { ServerOptions } from '../../server/options.js';
import type { SimulatorOptions } from '../../simulator/options.js';
import { checkEncoding } from '../../simulator/site/read.js';
import type { WebhookOptions } from '../../webhooks/options.js';
import { readCertificates, readKeyPair, readPublicKey } from '../certificates/certificates.js';
import { readLayouts, readText } from '../../config/files.js';
import { fetchThroughProxy } from '../proxy.js';
import { UsageError } from '../../config/usage-error.js';
import { parseData } from '../../config/yaml.js';
import { isRecord } from '../../config/data.js';
import { ENDED_CALLS_BYTES } from './heap.js';
import { historySettings } from './history-settings.js';
import { kebab, type Resolved } from '../../config/kinds.js';
import type { ctiOptions, replicaOptions, serveOptions } from './tables.js';

export type ServeSettings = Resolved<typeof serveOptions>;
export type CtiSettings = Resolved<typeof ctiOptions>;

/** The options that mean nothing to the embedded simulator, so that whoever gives one expects a real server. */
const FOR_A_REAL_SERVER = [
  'ctiTls',
  'ctiCa',
  'ctiCert',
  'ctiKey',
  'ctiPassphrase',
  'ctiServerName',
  'ctiInsecure',
  'clientPassword',
] as const;

function checkSimulatorIsMeant(options: ServeSettings): void {
  if (options.redis !== undefined)
    throw new UsageError(
      '--redis needs --cti, since replicas share one CTI Server. To try it, run `cti-graphql simulate`.',
    );
  const given = options.clientId === DEFAULT_CLIENT_ID ? FOR_A_REAL_SERVER.find((name) => options[name]) : 'clientId';
  if (given)
    throw new UsageError(
      `--${kebab(given)} is for a real CTI Server, and there is no --cti. Give --cti, or leave --${kebab(given)} out to run the simulator.`,
    );
}

function ctiTls(settings: CtiSettings): TlsOptions | undefined {
  const { ctiTls, ctiCa, ctiCert: cert, ctiKey: key, ctiPassphrase: passphrase, ctiServerName, ctiInsecure } = settings;
  if (!(ctiTls || ctiCa || cert || key || passphrase || ctiServerName || ctiInsecure)) return undefined;
  return {
    ...readKeyPair('--cti', { cert, key, passphrase }),
    ca: readCertificates('--cti-ca', ctiCa, passphrase),
    servername: ctiServerName,
    verify: !ctiInsecure,
  };
}

export function connectionSettings(settings: CtiSettings): Omit<PoolOptions, 'servers'> {
  const { peripheralId, protocolVersion, clientId, clientPassword, charset, requestTimeout } = settings;
  const options = {
    peripheralId,
    protocolVersion,
    clientId,
    clientPassword,
    charset,
    layouts: readLayouts(settings.layouts),
    tls: ctiTls(settings),
    requestTimeoutMs: requestTimeout * 1000,
  };
  try {
    checkSessionOptions(options);
  } catch (error) {
    throw error instanceof EncodeError ? new UsageError(`--${kebab(error.field)} ${error.reason}.`) : error;
  }
  return options;
}

export function keySet(
  jwks: string,
  { jwksRefresh, jwksGrace, useEnvProxy }: Pick<ServeSettings, 'jwksRefresh' | 'jwksGrace' | 'useEnvProxy'>,
): KeyServer | JSONWebKeySet {
  if (/^https?:/.test(jwks)) {
    if (!URL.canParse(jwks)) throw new UsageError('--jwks cannot be used: it is not a valid URL.');
    const url = new URL(jwks);
    if (url.protocol === 'http:' && !isLoopback(url.hostname))
      throw new UsageError('--jwks must be an https URL, or anyone on the way could supply the keys.');
    return {
      url,
      refreshMs: jwksRefresh * 1000,
      graceMs: jwksGrace * 1000,
      fetch: useEnvProxy ? fetchThroughProxy() : undefined,
    };
  }
  const set = parseData(readText(jwks, '--jwks'), `--jwks: ${jwks}`, false) as Partial<JSONWebKeySet> | null;
  if (!Array.isArray(set?.keys) || !set.keys.every(isRecord))
    throw new UsageError(`--jwks: ${jwks} must hold an object with a list of "keys".`);
  return { keys: set.keys };
}

function jwtSettings(settings: ServeSettings): JwtOptions | undefined {
  const { jwks, jwtKey, jwtSecret, jwtIssuer: issuer, jwtAudience: audience } = settings;
  const [keys, ...others] = [
    jwks && keySet(jwks, settings),
    jwtKey && readPublicKey('--jwt-key', jwtKey),
    jwtSecret && createSecretKey(Buffer.from(jwtSecret)),
  ].flatMap((given) => given || []);
  if (!keys && !issuer && !audience) return undefined;
  if (!keys || others.length) throw new UsageError('To check JWTs, give one of --jwks, --jwt-key and --jwt-secret.');
  if (!issuer || !audience) throw new UsageError('To check JWTs, give both --jwt-issuer and --jwt-audience.');
  return {
    keys,
    issuer,
    audience,
    agentClaim: settings.jwtAgentClaim,
    loginClaim: settings.jwtLoginClaim,
    teamsClaim: settings.jwtTeamsClaim,
    scopeClaim: settings.jwtScopeClaim,
    scopePrefix: settings.jwtScopePrefix,
    // A login claim is there to bind tokens, and an issuer leaves it out unless it has been asked for it.
    allowsUnbound: settings.jwtUnbound ? settings.jwtUnbound === 'allow' : !settings.jwtLoginClaim,
    clockSkewSeconds: settings.jwtClockSkew,
  };
}

export function redisSettings(settings: Resolved<typeof replicaOptions>): RedisOptions | undefined {
  const { redis: url, redisCa, redisCert, redisKey, redisSentinels, redisSentinelPassword } = settings;
  const hasTlsFiles = (redisCa ?? redisCert ?? redisKey) !== undefined;
  if (url === undefined && (hasTlsFiles || redisSentinels.length))
    throw new UsageError('The other --redis-… options need --redis.');
  if (url === undefined) return undefined;
  if (hasTlsFiles && !url.startsWith('rediss:'))
    throw new UsageError('--redis-ca and --redis-cert are for TLS, so --redis must begin with rediss://.');
  return {
    url,
    tls: {
      ...readKeyPair('--redis', { cert: redisCert, key: redisKey, passphrase: settings.redisPassphrase }),
      ca: readCertificates('--redis-ca', redisCa, settings.redisPassphrase),
    },
    sentinels: redisSentinels,
    sentinelPassword: redisSentinelPassword,
  };
}

function serverSettings(settings: ServeSettings, isMounted: boolean): ServerOptions {
  const { host, apiKeys, graphiql, allowOrigin, allowAnonymous, metricsAuth } = settings;
  const jwt = jwtSettings(settings);
  if (metricsAuth && !jwt && !apiKeys.length)
    throw new UsageError('--metrics-auth needs API keys or JWTs to be configured.');
  const loopbackHostsOnly = !jwt && !apiKeys.length && !allowAnonymous;
  if (loopbackHostsOnly && isMounted)
    throw new UsageError(
      'createGateway cannot know who can reach your server, and anyone who can could place calls. Configure apiKeys or JWTs, or give allowAnonymous.',
    );
  if (loopbackHostsOnly && !isLoopback(host)) {
    throw new UsageError(
      `--host ${host} would let anyone on the network place calls. Configure API keys or JWTs, or give --allow-anonymous.`,
    );
  }
  return {
    apiKeys,
    jwt,
    graphiql,
    isMounted,
    metricsAuth,
    loopbackHostsOnly,
    allowedOrigins: allowOrigin,
    limits: settings,
    tls: readKeyPair('--tls', { cert: settings.tlsCert, key: settings.tlsKey, passphrase: settings.tlsPassphrase }),
  };
}

/** The simulator gets made-up reasons, so that the demo has something to offer. */
const SIMULATED_SITE = {
  reasonCodes: ['Break', 'Lunch', 'Training'].map((name, index) => ({
    code: index + 1,
    name,
    state: 'NOT_READY' as const,
  })),
  wrapUpReasons: ['Resolved', 'Follow-up needed', 'Sale', 'Wrong number'],
};

export const dialPlanOf = ({ dialPrefixes, country }: Pick<ServeSettings, 'dialPrefixes' | 'country'>): DialPlan => ({
  dialPrefixes: dialPrefixes.map((rule) => rule.split('=') as [string, string]),
  country,
});

function siteSettings(settings: ServeSettings): Site {
  const { cti, reasonCodes, wrapUpReasons } = settings;
  const isMadeUp = cti === undefined && !reasonCodes.length && !wrapUpReasons.length;
  return {
    ...(isMadeUp ? SIMULATED_SITE : { reasonCodes, wrapUpReasons }),
    // The simulator's numbers are North American.
    ...dialPlanOf({ ...settings, country: settings.country ?? (cti === undefined ? 'US' : undefined) }),
  };
}

/** All that a gateway is given, with its files read, cut into one part for each layer. */
export interface Settings {
  /** The options from which the rest was made. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly listen: { readonly host: string; readonly port: number };
  readonly server: ServerOptions;
  readonly resolvers: Pick<ServiceOptions, 'limits' | 'statisticsIntervalMs' | 'settleMs' | 'site' | 'sensitive'>;
  readonly pool: Omit<PoolOptions, 'servers'>;
  /** The CTI Server's addresses. Without them, the simulator runs. */
  readonly servers?: string;
  readonly simulator: SimulatorOptions;
  /** True if the gateway reads the embedded simulator's task messages, by layouts that no real server has. */
  readonly hasSimulatorLayouts: boolean;
  readonly metricsSkillGroups: readonly number[];
  readonly storage: Storage;
  readonly history?: HistoryOptions;
  /** True if the history begins with made-up records. No database that the user has named ever gets those. */
  readonly hasEarlierDay: boolean;
  readonly webhooks: readonly WebhookOptions[];
  /** Set if webhooks go through a proxy. */
  readonly fetch?: typeof fetch;
  readonly tracePath?: string;
  readonly extensionPath?: string;
  readonly warnings: readonly string[];
}

export interface Storage extends MemoryLimits {
  readonly redis?: RedisOptions;
  readonly prefix: string;
  readonly streamBytes: number;
  readonly keyLifetimeMs: number;
  readonly maxKeys: number;
}

const isUnencrypted = (url: string): boolean => /^http:/i.test(url) && !isLoopback(new URL(url).hostname);

export function readSettings(options: ServeSettings, isMounted = false): Settings {
  const { host, port, sessions, maxInFlight, maxQueued } = options;
  const { agents, activeAgents, callsPerSecond, seed, wrapUpSeconds, quirks, peripheralId, charset } = options;
  const server = serverSettings(options, isMounted);
  const connection = connectionSettings(options);
  const sensitive = new SensitiveData(options.sensitiveData);
  const site = siteSettings(options);
  const { simulatorSite } = options;
  if (options.cti === undefined) checkSimulatorIsMeant(options);
  else if (simulatorSite)
    throw new UsageError('--simulator-site is for the embedded simulator, so it cannot go with --cti.');
  if (simulatorSite) checkEncoding(simulatorSite, charset);
  const warnings = [
    server.jwt?.allowsUnbound &&
      !options.jwtUnbound &&
      'A JWT with no binding claim reaches every agent. Give --jwt-unbound deny, or allow if that is meant',
    options.allowAnonymous && !server.apiKeys.length && !server.jwt && 'Anyone who can reach this port can place calls',
    options.ctiInsecure && "The CTI Server's certificate is not verified",
    ...options.webhooks.flatMap(({ name, url, oauth }) => [
      isUnencrypted(url) && `The webhook ${name} sends call data without TLS`,
      oauth && isUnencrypted(oauth.tokenUrl) && `The webhook ${name} sends its client secret without TLS`,
    ]),
  ];
  return {
    options,
    listen: { host, port },
    server,
    resolvers: {
      limits: options,
      statisticsIntervalMs: options.statisticsInterval * 1000,
      settleMs: SETTLE_MS,
      site,
      sensitive,
    },
    pool: {
      ...connection,
      sessions,
      maxInFlight,
      maxQueued,
      heartbeatMs: options.heartbeatInterval * 1000,
    },
    servers: options.cti,
    simulator: {
      site: simulatorSite,
      // Only ASCII is sure to fit the simulator's charset and the field's length.
      wrapUpReasons: site.wrapUpReasons.filter((reason) => /^[ -~]*$/.test(reason)),
      agents,
      activeAgents,
      callsPerSecond,
      seed,
      wrapUpSeconds,
      quirks,
      peripheralId,
      charset,
      standbyPort: 0,
    },
    hasSimulatorLayouts: options.simulatorLayouts,
    metricsSkillGroups: options.metricsSkillGroups,
    storage: {
      redis: redisSettings(options),
      prefix: options.redisPrefix,
      logSize: options.eventLogSize,
      logBytes: options.eventLogBytes,
      endedBytes: ENDED_CALLS_BYTES,
      streamBytes: options.redisStreamBytes,
      keyLifetimeMs: options.idempotencySeconds * 1000,
      maxKeys: options.maxIdempotencyKeys,
    },
    history: historySettings(options, sensitive),
    hasEarlierDay: options.history === undefined && callsPerSecond > 0 && !simulatorSite,
    webhooks: options.webhooks,
    fetch: options.useEnvProxy ? fetchThroughProxy() : undefined,
    tracePath: options.trace,
    extensionPath: options.extension,
    warnings: warnings.flatMap((warning) => warning || []),
  };
}
