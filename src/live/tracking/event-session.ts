import type { Message } from '../../cti/messages/types.js';
import type { SessionPool } from '../../cti/pool/pool.js';
import { isStandby, type OpenSession } from '../../cti/session/open.js';
import { masks } from '../../cti/values/index.js';
import type { TaskSources } from '../reducers/context.js';
import { reportedKindsOf } from '../reducers/tasks.js';
import { type Download, downloadConfiguration, isConfigurationGranted } from './download.js';
import { Peripheral } from './peripheral.js';
import { RosterCheck } from './roster-check.js';

const NO_DOWNLOAD: Download = { failure: 'ended the last session that asked for it', updates: [] };

/** The state that lasts as long as the session which carries the events, across any number of loads. */
export class EventSession {
  readonly peripheral: Peripheral;
  readonly rosterCheck: RosterCheck;
  isDownloading = false;
  private readonly ending = new AbortController();
  private lastDownload = Promise.resolve(NO_DOWNLOAD);

  constructor(
    private readonly pool: SessionPool,
    private readonly open: OpenSession,
    /** True if the last session ended on a request that the server had not granted, so that this one must not. */
    private readonly isAskingFatal: boolean,
  ) {
    this.peripheral = new Peripheral(pool.peripheralId, open.confirmation);
    this.rosterCheck = new RosterCheck(isStandby(open));
  }

  get taskSources(): TaskSources {
    const { session, wishes, confirmation } = this.open;
    const hasTaskEvents = (confirmation.servicesGranted & masks.CTIService.CTI_SERVICE_ALL_TASK_EVENTS) !== 0;
    return {
      reportedKinds: hasTaskEvents ? reportedKindsOf((type) => session.codec.layout(type)) : new Set(),
      hasAgentStates: (wishes.agentStateMask & masks.AgentStateMask.AGENT_ACTIVE_MASK) !== 0,
    };
  }

  get silentMs(): number {
    return this.open.session.silentMs;
  }

  note({ type, fields }: Message): void {
    if (type === 'AGENT_TEAM_CONFIG_EVENT') this.rosterCheck.note(fields);
  }

  /** Waits for an earlier download first, whose end would otherwise be mistaken for this one's. */
  download(cancelled: AbortSignal): Promise<Download> {
    const next = this.lastDownload.then(() => (cancelled.aborted ? NO_DOWNLOAD : this.downloadNow()));
    return (this.lastDownload = next.catch(() => NO_DOWNLOAD));
  }

  /** True while a request for a configuration that the server has not granted is unanswered. */
  get isAskingUngranted(): boolean {
    return this.isDownloading && !isConfigurationGranted(this.open);
  }

  end(): void {
    this.ending.abort();
  }

  private async downloadNow(): Promise<Download> {
    const { pool, open } = this;
    const isGranted = isConfigurationGranted(open);
    this.isDownloading = isGranted || !this.isAskingFatal;
    try {
      const download = this.isDownloading ? await downloadConfiguration(pool, open, this.ending.signal) : NO_DOWNLOAD;
      // The rosters follow OPEN_CONF unasked, so they have all come once a round trip is complete.
      if (!isGranted && !this.ending.signal.aborted) await pool.request('HEARTBEAT_REQ', {}, { background: true });
      return download;
    } finally {
      this.isDownloading = false;
    }
  }
}
