import { ControlFailureError, FailureError } from '../../cti/errors.js';
import type { Requester } from '../../cti/pool/requester.js';
import { anyConnection, type Call, type Connection, sameConnection } from '../model/call.js';
import { callChange, finished } from '../reducers/call-edits.js';
import { connectionFields, liveCallOn } from '../reducers/call-identity.js';
import { onCallSnapshot } from '../reducers/call-snapshots.js';
import type { Model } from './model.js';
import { WINDOW } from './paced.js';

// Refusals that say something about the server and nothing about the call.
const NOT_ABOUT_THE_CALL =
  /FUNCTION_NOT_AVAILABLE|OFFLINE|TIMEOUT|NOT_MASTER|MAINTENANCE|SESSION_NOT_OPEN|INVALID_PERIPHERAL|BUSY|OUT_OF_SERVICE|LIMIT|RESOURCE|COMM_ERROR|INTERNAL|PRIVILEGE|UNRECOGNIZED/;

const meansGone = (error: unknown): boolean =>
  (error instanceof FailureError || error instanceof ControlFailureError) && !NOT_ABOUT_THE_CALL.test(error.status);

const MAX_WAITING = 10_000;
const keyOf = ({ callId, deviceIdType, deviceId }: Connection): string => `${callId} ${deviceIdType} ${deviceId}`;

/** Asks the server about calls, and corrects the model by its answers. */
export class CallChecker {
  /** One for each question on its way: how the calls that have changed since stood when it was asked. */
  private readonly baselines = new Set<Map<string, Call | undefined>>();
  private readonly waiting = new Map<string, Connection>();
  private readonly running = new Set<Promise<void>>();

  constructor(
    private readonly model: Model,
    private readonly cti: Requester,
  ) {
    model.doubts.add((connection) => this.checkSoon(connection));
    model.changes.add((change) => {
      if (change.topic !== 'call') return;
      for (const baselines of this.baselines)
        if (!baselines.has(change.item.id)) baselines.set(change.item.id, change.previous);
    });
  }

  checkSoon(connection: Connection): void {
    // Past the bound a call waits for the sweep, which finds it by its silence.
    if (this.waiting.size < MAX_WAITING) this.waiting.set(keyOf(connection), connection);
    this.startWaiting();
  }

  /** Resolves when the checks that are under way now have ended. */
  async settled(): Promise<void> {
    await Promise.all(this.running);
  }

  /** Rejects if the server gave no verdict. */
  async check(connection: Connection, askedBefore: readonly Connection[] = [], isSecondRound = false): Promise<void> {
    const baselines = new Map<string, Call | undefined>();
    this.baselines.add(baselines);
    const { store } = this.model;
    const subject = liveCallOn(store, connection);
    try {
      const snapshot = await this.cti.request('SNAPSHOT_CALL_REQ', connectionFields(connection), { background: true });
      this.model.update((scene) => onCallSnapshot(scene, connection, snapshot, baselines));
      // A server may still answer for a call that has ended, as long as it takes wrap-up data.
      const isDeserted = subject?.answered && !subject.parties.length && !snapshot.devices?.length;
      if (isDeserted && !baselines.has(subject.id)) this.end(subject.id);
    } catch (error) {
      if (!meansGone(error)) throw error;
      const call = store.calls.get(subject?.id);
      // Only that connection may be gone, because its party has left.
      const asked = [...askedBefore, connection];
      const other = call?.parties.find(
        (party) => party.connection && !asked.some((one) => sameConnection(one, party.connection)),
      );
      if (other?.connection) await this.check(other.connection, asked, isSecondRound);
      // A change since the question may be a sign of life, or only wrap-up data or the end of a call beside it.
      else if (call && baselines.has(call.id) && !isSecondRound)
        await this.check(anyConnection(call) ?? connection, [], true);
      else if (call) this.end(call.id);
    } finally {
      this.baselines.delete(baselines);
    }
  }

  private end(id: string): void {
    this.model.update(({ store, now }) => {
      const call = store.calls.get(id);
      return call ? [callChange(store, 'ENDED', finished(call, 'ended', now))] : [];
    });
  }

  private startWaiting(): void {
    for (const [key, connection] of this.waiting) {
      if (this.running.size >= WINDOW) return;
      this.waiting.delete(key);
      const done = this.check(connection)
        .catch(() => undefined)
        .finally(() => {
          this.running.delete(done);
          this.startWaiting();
        });
      this.running.add(done);
    }
  }
}
