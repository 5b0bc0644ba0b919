import type { Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import type { OpenSession } from '../../cti/session/open.js';
import { enums, masks, nameOf } from '../../cti/values/index.js';

const { CONFIGEND_INVALID, CONFIGEND_PARTIAL, CONFIGEND_SUCCESS } = enums.ConfigEndStatus;
const { TERMINAL } = masks.ConfigMsgMask;
const MAX_SILENCE_MS = 10_000;
/** A server that has not granted the service may well ignore the request, so its first answer gets less time. */
const MAX_UNGRANTED_SILENCE_MS = 1_000;
const MAX_UPDATES = 10_000;

export interface Download {
  /** Why the configuration is missing or incomplete, as the end of a sentence about the server. */
  readonly failure?: string;
  /** The status of the CONFIG_END_EVENT, if one came. */
  readonly endStatus?: number;
  /** The updates that came during the download. They may be newer than it, so they are applied again after it. */
  readonly updates: readonly Message[];
}

export const isConfigurationGranted = ({ confirmation }: OpenSession): boolean =>
  (confirmation.servicesGranted & masks.CTIService.CTI_SERVICE_CONFIG_EVENTS) !== 0;

/**
 * Downloads the configuration. The answer has no InvokeID, so a session may run only one download at a time. The
 * guides disagree on whether the request needs a service, and on whether it may ask for terminals, so both are tried.
 */
export async function downloadConfiguration(
  pool: SessionPool,
  open: OpenSession,
  signal: AbortSignal,
): Promise<Download> {
  const wanted = open.wishes.configMsgMask;
  const firstWaitMs = isConfigurationGranted(open) ? MAX_SILENCE_MS : MAX_UNGRANTED_SILENCE_MS;
  const first = await request(pool, wanted, firstWaitMs, signal);
  if (first.endStatus !== CONFIGEND_INVALID || !(wanted & TERMINAL)) return first;
  return request(pool, wanted & ~TERMINAL, MAX_SILENCE_MS, signal);
}

function request(
  pool: SessionPool,
  configInformation: number,
  firstWaitMs: number,
  signal: AbortSignal,
): Promise<Download> {
  return new Promise((resolve) => {
    signal.throwIfAborted();
    pool.send('CONFIG_REQUEST_EVENT', { configInformation, customerId: 0 });
    const updates: Message[] = [];
    let isInUpdate = false;
    let unreadable: string | undefined;
    let silence: NodeJS.Timeout | undefined;
    const waitAtMost = (ms: number): void => {
      clearTimeout(silence);
      silence = setTimeout(() => finish('did not answer in time'), Math.min(ms, pool.requestTimeoutMs));
    };
    const onEnd = (status: number): void => {
      const name = nameOf(enums.ConfigEndStatus, status) ?? `status ${status}`;
      finish(status === CONFIGEND_SUCCESS ? unreadable : `answered ${name}`, status);
    };
    const onEvent = (message: Message): void => {
      const { type, fields } = message;
      if (type === 'FAILURE_EVENT') return finish('refused the request');
      if (!type.startsWith('CONFIG_')) return;
      if (type === 'CONFIG_BEGIN_EVENT') isInUpdate = fields.configType === enums.ConfigType.UNSOLICITED;
      if (isInUpdate) {
        if (updates.length < MAX_UPDATES) updates.push(message);
        isInUpdate = type !== 'CONFIG_END_EVENT';
      } else if (type === 'CONFIG_END_EVENT' && fields.configEndStatus !== CONFIGEND_PARTIAL)
        onEnd(fields.configEndStatus);
      else waitAtMost(MAX_SILENCE_MS);
    };
    const onUnreadable = (type: string): void => {
      if (type.startsWith('CONFIG_')) unreadable = `sent a ${type} that cannot be read`;
    };
    const onAbort = (): void => finish('ended the session');
    const finish = (failure: string | undefined, endStatus?: number): void => {
      clearTimeout(silence);
      pool.off('event', onEvent).off('unreadable', onUnreadable);
      signal.removeEventListener('abort', onAbort);
      resolve({ failure, endStatus, updates });
    };
    waitAtMost(firstWaitMs);
    pool.on('event', onEvent).on('unreadable', onUnreadable);
    signal.addEventListener('abort', onAbort);
  });
}
