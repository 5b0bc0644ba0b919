import type { Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import { isStandby, type OpenSession } from '../../cti/session/open.js';
import { masks } from '../../cti/values/index.js';
import { type Download, downloadConfiguration } from './download.js';
import { Peripheral } from './peripheral.js';
import { RollCall } from './roll-call.js';

const NO_DOWNLOAD: Download = { isComplete: false, updates: [] };

/** What lasts as long as the session that carries the events, however many loads it sees. */
export class FollowedSession {
  readonly peripheral: Peripheral;
  readonly rollCall: RollCall;
  isDownloading = false;
  private readonly ending = new AbortController();
  private lastDownload = Promise.resolve(NO_DOWNLOAD);

  constructor(
    private readonly pool: SessionPool,
    private readonly open: OpenSession,
  ) {
    this.peripheral = new Peripheral(pool.peripheralId, open.confirmation);
    this.rollCall = new RollCall(isStandby(open));
  }

  note({ type, fields }: Message): void {
    if (type === 'SYSTEM_EVENT') this.peripheral.note(fields);
    else if (type === 'AGENT_TEAM_CONFIG_EVENT') this.rollCall.note(fields);
  }

  /** Waits for an earlier download, whose end would otherwise be taken for this one's. */
  download(cancelled: AbortSignal): Promise<Download> {
    const next = this.lastDownload.then(() => (cancelled.aborted ? NO_DOWNLOAD : this.downloadNow()));
    return (this.lastDownload = next.catch(() => NO_DOWNLOAD));
  }

  end(): void {
    this.ending.abort();
  }

  private async downloadNow(): Promise<Download> {
    const { confirmation, wishes } = this.open;
    if (!(confirmation.servicesGranted & masks.CTIService.CTI_SERVICE_CONFIG_EVENTS)) {
      // The rosters come unasked after OPEN_CONF, so one round trip is enough to have them.
      await this.pool.request('HEARTBEAT_REQ', {}, { background: true });
      return NO_DOWNLOAD;
    }
    this.isDownloading = true;
    return downloadConfiguration(this.pool, wishes.configMsgMask, this.ending.signal).finally(
      () => (this.isDownloading = false),
    );
  }
}
