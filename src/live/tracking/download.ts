import type { Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import { enums } from '../../cti/values/index.js';

const { CONFIGEND_PARTIAL, CONFIGEND_SUCCESS } = enums.ConfigEndStatus;
const MAX_SILENCE_MS = 10_000;
const MAX_UPDATES = 10_000;

export interface Download {
  /** False when the server has no configuration, stays silent, or sends a part that cannot be read. */
  readonly isComplete: boolean;
  /** Updates can overtake a download, so those that came meanwhile are the newer word. */
  readonly updates: readonly Message[];
}

/** Asks for the configuration. The answer has no InvokeID, so a session may have only one of these under way. */
export function downloadConfiguration(
  pool: SessionPool,
  configInformation: number,
  signal: AbortSignal,
): Promise<Download> {
  return new Promise((resolve) => {
    signal.throwIfAborted();
    pool.send('CONFIG_REQUEST_EVENT', { configInformation, customerId: 0 });
    const updates: Message[] = [];
    let isInUpdate = false;
    let isReadable = true;
    const giveUp = (): void => finish(false);
    const silence = setTimeout(giveUp, Math.min(MAX_SILENCE_MS, pool.requestTimeoutMs));
    const onEvent = (message: Message): void => {
      const { type, fields } = message;
      if (type === 'FAILURE_EVENT') return giveUp();
      if (!type.startsWith('CONFIG_')) return;
      if (type === 'CONFIG_BEGIN_EVENT') isInUpdate = fields.configType === enums.ConfigType.UNSOLICITED;
      if (isInUpdate) {
        if (updates.length < MAX_UPDATES) updates.push(message);
        isInUpdate = type !== 'CONFIG_END_EVENT';
      } else if (type === 'CONFIG_END_EVENT' && fields.configEndStatus !== CONFIGEND_PARTIAL)
        finish(isReadable && fields.configEndStatus === CONFIGEND_SUCCESS);
      else silence.refresh();
    };
    const onUnreadable = (type: string): void => void (isReadable &&= !type.startsWith('CONFIG_'));
    const finish = (isComplete: boolean): void => {
      clearTimeout(silence);
      pool.off('event', onEvent).off('unreadable', onUnreadable);
      signal.removeEventListener('abort', giveUp);
      resolve({ isComplete, updates });
    };
    pool.on('event', onEvent).on('unreadable', onUnreadable);
    signal.addEventListener('abort', giveUp);
  });
}
