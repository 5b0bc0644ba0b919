import { ControlFailureError, FailureError } from '../../cti/errors.js';
import type { Requester } from '../../cti/pool/requester.js';
import { anyConnection, type Call, type Connection } from '../model/call.js';
import { callChange, finished } from '../reducers/call-edits.js';
import { liveCallOn } from '../reducers/call-identity.js';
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
  async check(connection: Connection, attemptsLeft = 2): Promise<void> {
    const baselines = new Map<string, Call | undefined>();
    this.baselines.add(baselines);
    const {
      callId: connectionCallId,
      deviceIdType: connectionDeviceIdType,
      deviceId: connectionDeviceId = '',
    } = connection;
    const subject = liveCallOn(this.model.store, connection);
    try {
      const question = { connectionCallId, connectionDeviceIdType, connectionDeviceId };
      const snapshot = await this.cti.request('SNAPSHOT_CALL_REQ', question, { background: true });
      this.model.update((scene) => onCallSnapshot(scene, connection, snapshot, baselines));
      if (
        !snapshot.devices?.length &&
        subject &&
        !subject.parties.length &&
        !baselines.has(subject.id) &&
        subject.answered
      )
        this.end(subject.id);
    } catch (error) {
      if (!meansGone(error)) throw error;
      const call = this.model.store.calls.get(subject?.id);
      if (!call) return;
      // Only that connection may be gone: a party has left, or the call has been renumbered since the question.
      const other = anyConnection({
        ...call,
        parties: call.parties.filter((party) => keyOf(party.connection ?? connection) !== keyOf(connection)),
      });
      if (other && keyOf(other) !== keyOf(connection) && attemptsLeft) await this.check(other, attemptsLeft - 1);
      else if (!baselines.has(call.id)) this.end(call.id);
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
