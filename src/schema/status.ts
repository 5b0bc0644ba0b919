import type { SessionStatus } from '../cti/pool/pool.js';
import type { SessionRole } from '../cti/pool/sides.js';
import type { SkipCounts } from '../cti/session/frame-stats.js';
import { bitsOf, masks } from '../cti/values/index.js';
import type { HistoryStatus } from '../history/history.js';
import type { Status } from '../live/status.js';
import { statusChanges } from '../resolvers/streams.js';
import { needs, oncePerBuilder } from './common/builder.js';
import { enumType } from './common/enum-type.js';

export const declareStatus = oncePerBuilder((builder) => {
  const SessionRoleEnum = enumType<SessionRole>(builder, 'SessionRole', 'What a CTI session is doing.', {
    ACTIVE: 'It carries the events, and requests.',
    STANDBY: 'It is open on the idle side, ready to take over.',
    REQUESTS: 'It carries requests only.',
    LEAVING: 'Its side is handing over.',
    CONNECTING: 'It is not open, and the gateway is trying.',
    IDLE: 'It is not open, and not needed while the other side is active.',
  });

  const SessionType = builder.objectRef<SessionStatus>('Session').implement({
    description: 'One session with the CTI Server.',
    fields: (t) => ({
      server: t.exposeString('server', { description: 'host:port.' }),
      role: t.expose('role', { type: SessionRoleEnum, description: 'What it is doing.' }),
      lastError: t.exposeString('lastError', { nullable: true, description: 'Why it is not open.' }),
    }),
  });

  const SkippedType = builder.objectRef<SkipCounts>('Skipped').implement({
    description: 'What the CTI Server has sent that could not be used, since the sessions were first opened.',
    fields: (t) => ({
      unknownMessages: t.exposeFloat('unknownMessages', { description: 'Messages without a layout.' }),
      unknownTags: t.exposeFloat('unknownTags', {
        description: 'Floating fields with an unknown tag or the wrong width.',
      }),
      undecodableMessages: t.exposeFloat('undecodableMessages', {
        description: 'Messages that did not fit their layout.',
      }),
      strayAnswers: t.exposeFloat('strayAnswers', { description: 'Confirmations that came late or unasked.' }),
    }),
  });

  const HistoryStatusType = builder.objectRef<HistoryStatus>('HistoryStatus').implement({
    description: 'How this gateway is doing at storing records.',
    fields: (t) => ({
      searchNames: t.exposeStringList('searchNames', {
        description: "The names that a filter's `data` takes, from --history-search.",
      }),
      problem: t.exposeString('problem', { nullable: true, description: 'Why the database cannot be used.' }),
      queued: t.exposeInt('queued', { description: 'Writes that are waiting for it.' }),
      lost: t.exposeFloat('lost', {
        description: 'Writes for which the queue had no room, since this gateway started.',
      }),
    }),
  });

  const StatusType = builder.objectRef<Status>('Status').implement({
    description: "The gateway's link to the contact centre.",
    fields: (t) => ({
      ready: t.exposeBoolean('ready', {
        description: 'True when a session is active and the live model has been loaded.',
      }),
      problem: t.exposeString('problem', { nullable: true, description: 'Why the gateway is not ready.' }),
      protocolVersion: t.int({
        nullable: true,
        description: "The active session's GED-188 version.",
        resolve: ({ active }) => active?.protocolVersion,
      }),
      activeServer: t.string({
        nullable: true,
        description: 'host:port of the active side.',
        resolve: ({ active }) => active?.server,
      }),
      simulated: t.boolean({
        description: 'True with the embedded simulator.',
        resolve: (_, __, { services }) => services.simulation !== undefined,
      }),
      sessions: t.expose('sessions', {
        type: [SessionType],
        description: 'Side A, side B, then any request-only sessions.',
      }),
      grantedServices: t.stringList({
        description: "Cisco's names for the services that the server has granted, such as CTI_SERVICE_ALL_EVENTS.",
        resolve: ({ active }) => bitsOf(masks.CTIService, active?.servicesGranted ?? 0),
      }),
      peripheralId: t.exposeID('peripheralId', { description: 'The agent peripheral that this gateway serves.' }),
      peripheralOnline: t.exposeBoolean('peripheralOnline', {
        nullable: true,
        description: 'Null until the server has said.',
      }),
      pgStatus: t.stringList({
        description:
          "Cisco's names for the peripheral gateway's present faults, such as PGS_OPC_DOWN. Empty when all is well.",
        resolve: ({ pgStatus }) => bitsOf(masks.PGStatus, pgStatus ?? 0),
      }),
      history: t.field({
        type: HistoryStatusType,
        nullable: true,
        description: 'Null without --history. It has no bearing on `ready`, and causes no `statusChanges`.',
        resolve: (_, __, { services }) => services.history?.status(),
      }),
      skipped: t.expose('skipped', {
        type: SkippedType,
        description: 'Counts of what could not be used. They cause no `statusChanges`.',
      }),
    }),
  });

  builder.queryField('status', (t) =>
    t.field({
      type: StatusType,
      description: 'Whether the gateway is ready, and if not, why. It answers even while the CTI Server is down.',
      ...needs('read'),
      resolve: (_, __, { services }) => services.health.status(),
    }),
  );

  builder.subscriptionField('statusChanges', (t) =>
    t.field({
      type: StatusType,
      description: 'The current status at once, then each change.',
      ...needs('read'),
      subscribe: (_, __, context) => statusChanges(context),
      resolve: (status) => status,
    }),
  );

  return { StatusType };
});
