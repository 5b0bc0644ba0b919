// The options of every command but `serve`, whose own are the gateway's.
import { z } from 'zod';
import { NEWEST_VERSION } from '../cti/codec/limits.js';
import { file, integer, list, number, oneOf, option, secret, text, toggle } from '../config/kinds.js';
import {
  ctiOptions,
  historyOptions,
  passphrase,
  peripheralId,
  poolOptions,
  port,
  replicaOptions,
  serveOptions,
  simulationOptions,
  simulatorSite,
  siteOptions,
} from '../gateway/options/tables.js';
import { version } from '../gateway/options/values.js';
import { DEFAULTS } from '../simulator/options.js';

const { charset, layouts } = ctiOptions;

export const simulateOptions = {
  host: option('HOST', text.default('127.0.0.1'), 'The address to listen on'),
  port: option('PORT', port.default(42_027), 'Side A'),
  standbyPort: option('PORT', port.optional(), 'Side B. Without it there is one side'),
  idleSide: option(
    'HOW',
    z
      .union([oneOf(['standby', 'refuse', 'drop', 'silent']), integer(1, 110)], {
        error: 'must be standby, refuse, drop, silent or a status code',
      })
      .default('standby'),
    'What the idle side does: standby, refuse, drop, silent, or a status code to refuse with',
  ),
  protocolVersion: option('N', version.default(NEWEST_VERSION), 'The newest version to accept'),
  peripheralId: option('ID', peripheralId.default(DEFAULTS.peripheralId), 'The agent peripheral'),
  charset,
  site: simulatorSite,
  ...simulationOptions,
  replay: file("Play the server's side of this trace, in place of the made-up contact centre"),
  ...secret('agentPassword', option('TEXT', text.optional(), "Every agent's password. Without it, any will do")),
  tlsCert: file('Use TLS with this certificate'),
  tlsKey: file('Its private key, unless that file holds it'),
  ...secret('tlsPassphrase', passphrase),
  tlsCa: file('Demand a client certificate that is signed by this one'),
};

export const decodeOptions = {
  json: toggle('Print one {"type","fields"} a line, with raw values'),
  anonymize: toggle('Print the trace itself, with every number, name and piece of call data replaced'),
  protocolVersion: option(
    'N',
    version.optional(),
    "The frames' version. Without it, the one that the trace gives or opens with, or else 24",
  ),
  charset,
  layouts,
};

export const doctorOptions = {
  ...ctiOptions,
  seconds: option('SECONDS', number(0, 3_600).default(5), 'How long to watch the traffic'),
  trace: poolOptions.trace,
  sensitiveData: siteOptions.sensitiveData,
  ...replicaOptions,
  history: historyOptions.history,
  historyFile: historyOptions.historyFile,
  jwks: serveOptions.jwks,
  jwksRefresh: serveOptions.jwksRefresh,
  jwksGrace: serveOptions.jwksGrace,
  useEnvProxy: serveOptions.useEnvProxy,
};

export const eraseOptions = {
  history: historyOptions.history,
  historyFile: historyOptions.historyFile,
  dialPrefixes: siteOptions.dialPrefixes,
  country: siteOptions.country,
};

export const exportOptions = {
  history: historyOptions.history,
  historyFile: historyOptions.historyFile,
  states: toggle("Write the agents' states, in place of the calls"),
  from: option('TIME', text.optional(), 'Only records that ended from this time on, or from the start of this date'),
  to: option('TIME', text.optional(), 'Only records that ended before this time, or by the end of this date'),
  timeZone: option(
    'ZONE',
    text.default('UTC'),
    'The zone of those times and of the times in the file, such as Europe/Berlin',
  ),
  sensitiveData: siteOptions.sensitiveData,
  reasonCodes: siteOptions.reasonCodes,
};

const desk = text
  .regex(/^[^@\s]+@[^@\s]+$/, { error: 'must look like ID@EXTENSION, such as 1001@2001' })
  .transform((value) => {
    const [agentId = '', extension = ''] = value.split('@');
    return { agentId, extension };
  });

export const verifyOptions = {
  ...ctiOptions,
  agent: list('ID@EXTENSION', desk, "A test agent and that agent's phone. Give it twice"),
  supervisor: option('ID@EXTENSION', desk.optional(), "The first agent's supervisor, to try monitoring"),
  dial: option(
    'NUMBER',
    text.optional(),
    'A number that answers, to play the customer. Without it, the supervisor does',
  ),
  routePoint: option(
    'NUMBER',
    text.optional(),
    'A route point whose queue only the second agent serves, to try a transfer through it',
  ),
  yes: toggle('Place the calls without asking first'),
  trace: poolOptions.trace,
  sensitiveData: siteOptions.sensitiveData,
};
