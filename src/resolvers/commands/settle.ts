import type { EventLog } from '../../live/events/event-log.js';

/** Watches the model for a command's effect, which may show before the confirmation, after it, or only for a moment. */
export class EffectWatcher {
  private seen = false;
  private onSeen?: () => void;
  readonly stop: () => void;

  constructor(
    log: EventLog,
    private readonly shows: () => boolean,
  ) {
    const look = (): void => this.look();
    this.stop = log.listen(['agent', 'call', 'task'], { onEntry: look, onGap: look });
  }

  /** Resolves to false if the effect does not show in time. */
  async settled(timeoutMs: number): Promise<boolean> {
    this.look();
    if (!this.seen) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.onSeen = resolve;
        timer = setTimeout(resolve, timeoutMs);
      });
      clearTimeout(timer);
    }
    return this.seen;
  }

  private look(): void {
    this.seen ||= this.shows();
    if (this.seen) this.onSeen?.();
  }
}
