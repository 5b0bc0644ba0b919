import type { Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import { enums } from '../../cti/values/index.js';

const { CONFIGEND_PARTIAL, CONFIGEND_SUCCESS } = enums.ConfigEndStatus;
const MAX_SILENCE_MS = 10_000;

/** Asks for the configuration. True when all of it has come, and false when the server has none or stays silent. */
export function downloadConfiguration(
  pool: SessionPool,
  configInformation: number,
  signal: AbortSignal,
): Promise<boolean> {
  return new Promise((resolve) => {
    pool.send('CONFIG_REQUEST_EVENT', { configInformation, customerId: 0 });
    const giveUp = (): void => finish(false);
    const silence = setTimeout(giveUp, Math.min(MAX_SILENCE_MS, pool.requestTimeoutMs));
    const onEvent = ({ type, fields }: Message): void => {
      if (type === 'FAILURE_EVENT') giveUp();
      else if (type === 'CONFIG_END_EVENT' && fields.configEndStatus !== CONFIGEND_PARTIAL)
        finish(fields.configEndStatus === CONFIGEND_SUCCESS);
      else if (type.startsWith('CONFIG_')) silence.refresh();
    };
    const finish = (complete: boolean): void => {
      clearTimeout(silence);
      pool.off('event', onEvent);
      signal.removeEventListener('abort', giveUp);
      resolve(complete);
    };
    pool.on('event', onEvent);
    signal.addEventListener('abort', giveUp);
  });
}
