// Every option, declared once. The flags, the environment, the config file and `--help` all follow from these.
import { z } from 'zod';
import { charsetNamed } from '../../cti/codec/charset.js';
import { DEFAULT_MAX_IN_FLIGHT, DEFAULT_MAX_QUEUED, DEFAULT_REQUEST_TIMEOUT_MS } from '../../cti/pool/pool.js';
import { parseSides } from '../../cti/session/address.js';
import { DEFAULT_CLIENT_ID } from '../../cti/session/open.js';
import { DEFAULT_LOG_SIZE } from '../../live/events/event-log.js';
import { DEFAULTS as SIMULATION } from '../../simulator/options.js';
import { QUIRKS } from '../../simulator/quirks.js';
import { readSite } from '../../simulator/site/read.js';
import { siteSchema } from '../../simulator/site/schema.js';
import { dataName, dataPattern } from './data-values.js';
import { EVENT_LOG_BYTES, forThisHeap, HISTORY_QUEUE_BYTES } from './heap.js';
import { historyLocation, webhooks } from './history-values.js';
import {
  checkedText,
  FILE,
  file,
  integer,
  list,
  number,
  oneOf,
  option,
  secret,
  text,
  toggle,
} from '../../config/kinds.js';
import {
  apiKeys,
  country,
  credential,
  dialPrefix,
  origin,
  reasonCodes,
  redisUrl,
  sides,
  version,
  wrapUpReasons,
} from './values.js';

export const port = integer(0, 65_535);
export const passphrase = option('TEXT', text.optional(), 'The passphrase of that key or PKCS#12 file');
const charset = option(
  'NAME',
  checkedText(charsetNamed).default('latin1'),
  'How text is encoded on the wire, such as utf8 or windows-1252',
);
const layouts = file('Message layouts to add, or to use in place of the published ones');
export const peripheralId = integer(0, 0xfffffffe);

export const ctiOptions = {
  cti: {
    ...option(
      'HOST[:PORT][,HOST[:PORT]]',
      sides.optional(),
      "The CTI Server's side A and side B. Ports default to 42027 and 43027, or with TLS to 42030 and 43030",
    ),
    isList: true,
  },
  peripheralId: option(
    'ID',
    peripheralId.optional(),
    'The agent peripheral. Without it, the one that the server lists',
  ),
  protocolVersion: option(
    'N',
    version.optional(),
    'Pins the GED-188 version. Without it, 24 is tried first and then each older one',
  ),
  clientId: option('NAME', text.default(DEFAULT_CLIENT_ID), 'The name that the CTI Server knows this client by'),
  ...secret('clientPassword', option('TEXT', z.string().optional(), 'Its password, where the server checks one')),
  requestTimeout: option(
    'SECONDS',
    number(0.05, 600).default(DEFAULT_REQUEST_TIMEOUT_MS / 1000),
    'How long to wait for an answer',
  ),
  charset,
  layouts,
  ctiTls: toggle('Use TLS to the CTI Server. Any other --cti-… option implies it'),
  ctiCa: file("The certificate that the CTI Server's must be signed by, or be"),
  ctiCert: file("This client's certificate"),
  ctiKey: file('Its private key, unless that file holds it'),
  ...secret('ctiPassphrase', passphrase),
  ctiServerName: option('NAME', text.optional(), "The name in the CTI Server's certificate, if it is not the host's"),
  ctiInsecure: toggle("Do not verify the CTI Server's certificate"),
};

export const simulationOptions = {
  agents: option(
    'N',
    integer(5, 50_000).default(SIMULATION.agents),
    'Configured agents. 1001 to 1005 are left for you to drive',
  ),
  activeAgents: option('N', integer(0).optional(), 'How many of the others work. Without it, nine in ten'),
  callsPerSecond: option(
    'N',
    number(0, 2_000).default(SIMULATION.callsPerSecond),
    'Inbound calls. 0 leaves the contact centre at rest',
  ),
  seed: option('N', integer(0, 0xffffffff).default(SIMULATION.seed), 'The same seed gives the same traffic'),
  wrapUpSeconds: option(
    'SECONDS',
    number(0, 7_200).default(SIMULATION.wrapUpSeconds),
    'How long wrap-up lasts. 0 turns it off',
  ),
  quirks: list('NAMES', oneOf(QUIRKS), 'Play an awkward server. `simulate --help` describes each way'),
};

export const simulatorSite = {
  ...option(FILE, siteSchema.optional(), 'Play the teams, skill groups and agents of this file, with no traffic'),
  read: readSite,
};

const embeddedSimulatorOptions = {
  simulatorSite,
  ...simulationOptions,
  simulatorLayouts: toggle("Know tasks as on a real server, without the simulator's invented message layouts", true),
};

export const listenOptions = {
  host: option('HOST', text.default('127.0.0.1'), 'The address to listen on. Any but loopback needs authentication'),
  port: option('PORT', port.default(4000), 'The port to listen on. 0 takes a free one'),
  tlsCert: file('Serve HTTPS with this certificate chain'),
  tlsKey: file('Its private key, unless that file holds it'),
  ...secret('tlsPassphrase', passphrase),
  graphiql: toggle('Do not serve GraphiQL', true),
};

export const poolOptions = {
  sessions: option(
    'N',
    integer(1, 20).default(1),
    'Sessions on the active side. All but the first carry requests only',
  ),
  maxInFlight: option('N', integer(1).default(DEFAULT_MAX_IN_FLIGHT), 'Unanswered requests on one session'),
  maxQueued: option('N', integer(0).default(DEFAULT_MAX_QUEUED), 'Commands, and reads, that may wait behind those'),
  heartbeatInterval: option('SECONDS', number(5, 300).default(5), 'Three unanswered heartbeats end a session'),
  statisticsInterval: option('SECONDS', number(0.05, 3_600).default(10), 'How often a watched skill group is polled'),
  trace: file('Record every frame, with passwords and keypad digits blanked, for `decode` to read. It holds call data'),
};

export const accessOptions = {
  ...secret(
    'apiKeys',
    option('YAML', apiKeys.default([]), 'A list of {name, key or key-file, scopes, agentId, teamIds}'),
  ),
  jwks: option('URL|FILE', text.optional(), 'Accept JWTs that are signed by a key of this set'),
  jwksRefresh: option(
    'SECONDS',
    number(0.05, 86_400).default(600),
    'How often the keys at a --jwks URL are fetched again',
  ),
  jwksGrace: option(
    'SECONDS',
    number(0, 604_800).default(14_400),
    'How much longer the last keys are used while that fails',
  ),
  jwtKey: file('Or by this public key or certificate'),
  ...secret('jwtSecret', option('TEXT', credential(32).optional(), 'Or with this HMAC secret')),
  jwtIssuer: option('TEXT', text.optional(), 'The `iss` that a JWT must have'),
  jwtAudience: option('TEXT', text.optional(), 'The `aud` that a JWT must have'),
  jwtAgentClaim: option(
    'NAME',
    text.default('agent_id'),
    'The claim that binds a token to one agent, or a dotted path to it',
  ),
  jwtLoginClaim: option('NAME', text.optional(), 'A claim that binds a token to the agent with that login name'),
  jwtTeamsClaim: option('NAME', text.default('team_ids'), 'The claim that binds a token to teams'),
  jwtScopeClaim: option('NAME', text.optional(), 'The claim that holds the scopes. Without it, `scope` or `scp`'),
  jwtScopePrefix: option(
    'TEXT',
    text.optional(),
    "What each of the gateway's scopes begins with there, such as `cti:`",
  ),
  jwtUnbound: option(
    'allow|deny',
    oneOf(['allow', 'deny']).optional(),
    'With deny, a token with no binding claim reaches nobody, unless it has the scope `all-agents`. The default is deny with --jwt-login-claim, and otherwise allow',
  ),
  jwtClockSkew: option('SECONDS', number(0, 600).default(10), "How far the issuer's clock may be from ours"),
  metricsAuth: toggle('Require a credential for /metrics'),
  allowOrigin: list('ORIGINS', origin, 'Web origins that may use the API'),
  allowAnonymous: toggle('Serve other addresses than loopback without authentication'),
};

export const siteOptions = {
  reasonCodes: option(
    'YAML',
    reasonCodes.default([]),
    "The site's reasons for NOT_READY and LOGOUT, as a list of {code, name, state}",
  ),
  wrapUpReasons: option('YAML', wrapUpReasons.default([]), 'A list of the wrap-up texts that clients should offer'),
  dialPrefixes: list('FROM=TO,…', dialPrefix, 'Rewrites the start of each number that is dialled, such as +1=91'),
  country: option(
    'CODE',
    country.optional(),
    "The site's country, such as US, so that searching and erasing find a number in its national and international forms",
  ),
  sensitiveData: list(
    'NAMES',
    dataPattern,
    'Call data that is never stored, traced or sent by a webhook, and is shown only with the scope `sensitive`',
  ),
};

export const limitOptions = {
  maxBodyBytes: option('N', integer(256).default(1_048_576), 'The size of an HTTP body or a WebSocket message'),
  maxTokens: option('N', integer(1).default(10_000), 'Tokens in a GraphQL document'),
  maxDepth: option('N', integer(1).default(12), 'How deeply fields may nest'),
  maxAliases: option('N', integer(0).default(250), 'Aliases and repeated fields in a document'),
  maxCost: option(
    'N',
    integer(1).default(1_000_000),
    'Fields that an answer may hold, estimated with each list multiplying',
  ),
  maxListItems: option(
    'N',
    integer(1).default(100_000),
    "List items in an operation's variables, counted for each use",
  ),
  maxAnswerBytes: option('N', integer(256).default(67_108_864), 'The size of one answer'),
  maxFieldSeconds: option(
    'SECONDS',
    number(0.01, 3_600).default(5),
    "How long an extension's field, or its context, may take",
  ),
  maxCallerBytes: option(
    'N',
    integer(65_536).default(Math.min(134_217_728, forThisHeap(201_326_592))),
    "The memory that one caller's open operations may hold",
  ),
  maxHeldBytes: option('N', integer(65_536).default(forThisHeap(268_435_456)), 'The same for all callers together'),
  maxCtiRequests: option('N', integer(1).default(500), 'Requests to the CTI Server for one operation'),
  maxSubscriptions: option('N', integer(1).default(2_500), 'Operations that are open on one WebSocket'),
  maxSockets: option('N', integer(1).default(forThisHeap(10_000)), 'WebSockets and SSE streams in all'),
  maxIdleConnections: option(
    'N',
    integer(1).default(5_000),
    'Connections that are idle or have not authenticated. The oldest makes way',
  ),
  callerShare: option(
    'PERCENT',
    number(1, 100).default(80),
    'How much of the sockets, idempotency keys and waiting reads one caller may take, out of what the others leave',
  ),
  maxCommandsPerSecond: option('N', integer(1).default(1_000), 'Mutations for each caller'),
  streamHeartbeat: option(
    'SECONDS',
    number(0.05, 300).default(12),
    'How often a subscription over HTTP gets a heartbeat',
  ),
  maxLag: option('N', integer(1).default(10_000), 'Events that a subscriber may fall behind before SLOW_CONSUMER'),
  eventLogSize: option('N', integer(1).default(DEFAULT_LOG_SIZE), 'Events that are kept for resuming'),
  eventLogBytes: option('N', integer(65_536).default(EVENT_LOG_BYTES), 'The memory that those events may take'),
  idempotencySeconds: option('SECONDS', number(1, 86_400).default(600), 'How long an idempotency key is remembered'),
  maxIdempotencyKeys: option('N', integer(1).default(forThisHeap(250_000)), 'Keys that are remembered at one time'),
};

export const replicaOptions = {
  ...secret(
    'redis',
    option('URL', redisUrl.optional(), 'Share one set of CTI sessions with the other replicas on this Redis'),
  ),
  redisSentinels: list(
    'HOST[:PORT],…',
    checkedText((value) => parseSides(value, false)),
    'Sentinels to ask for the primary. The host in --redis is then its name',
  ),
  ...secret('redisSentinelPassword', option('TEXT', text.optional(), "The Sentinels' own password")),
  redisCa: file("The certificate that Redis's must be signed by, or be"),
  redisCert: file("This client's certificate for Redis"),
  redisKey: file('Its private key, unless that file holds it'),
  ...secret('redisPassphrase', passphrase),
  redisPrefix: option('TEXT', text.default('cti-graphql'), 'What every key and channel there begins with'),
  redisStreamBytes: option(
    'N',
    integer(65_536).default(268_435_456),
    'The bytes of changes that the stream there may hold, beside its checkpoints',
  ),
};

export const historyOptions = {
  ...secret(
    'history',
    option(
      'URL|FILE',
      historyLocation.optional(),
      'Keep records of calls and states in this SQLite file, or at postgres://…. The embedded simulator keeps them in memory unless this is off',
    ),
  ),
  historyDays: option('DAYS', number(0.001, 36_500).default(30), 'How long a record is kept'),
  historyData: toggle('Leave call data out of the records', true),
  historySearch: list('NAMES', dataName, 'Call data by whose value records can be found, such as variable3'),
  historyQueue: option(
    'N',
    integer(1).default(forThisHeap(100_000)),
    'Writes that may wait for the database. Any more are lost',
  ),
  historyQueueBytes: option('N', integer(65_536).default(HISTORY_QUEUE_BYTES), 'The memory that those writes may take'),
  useEnvProxy: toggle(
    'Send webhooks, and fetch --jwks, through the proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY name',
  ),
};

export const extensionOptions = {
  extension: file('Add the fields, context and plugins that this JavaScript module exports as its default'),
};

const metricsOptions = {
  metricsSkillGroups: list(
    'IDS',
    integer(0, 0xfffffffe),
    "Put these skill groups' waiting calls, longest wait and available agents in /metrics",
  ),
};

export const logOptions = {
  logLevel: option(
    'LEVEL',
    oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
    'debug, info, warn, error or silent. Only silent hides audit lines',
  ),
  logFormat: option(
    'FORMAT',
    oneOf(['auto', 'json', 'pretty']).default('auto'),
    'json, pretty, or auto for pretty on a terminal',
  ),
};

export const serveGroups = {
  Listening: listenOptions,
  'CTI Server': { ...ctiOptions, ...poolOptions },
  Access: accessOptions,
  Site: siteOptions,
  Extending: extensionOptions,
  Limits: limitOptions,
  Replicas: replicaOptions,
  History: historyOptions,
  Metrics: metricsOptions,
  Logging: logOptions,
  'Embedded simulator, used without --cti': embeddedSimulatorOptions,
};

export const serveOptions = {
  ...listenOptions,
  ...ctiOptions,
  ...poolOptions,
  ...accessOptions,
  ...siteOptions,
  ...extensionOptions,
  ...limitOptions,
  ...replicaOptions,
  ...historyOptions,
  ...metricsOptions,
  // This option has no flag, since it holds secrets.
  webhooks: option('YAML', webhooks.default([]), 'Subscriptions to deliver over HTTP'),
  ...logOptions,
  ...embeddedSimulatorOptions,
};
