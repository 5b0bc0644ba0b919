import { ControlFailureError, FailureError } from '../../cti/errors.js';
import type { Requester } from '../../cti/pool/requester.js';
import { anyConnection, type Call, type Connection, sameConnection } from '../model/call.js';
import { callEnd } from '../reducers/call-edits.js';
import { connectionFields, liveCallsOn } from '../reducers/call-identity.js';
import { onCallSnapshot } from '../reducers/call-snapshots.js';
import type { Model } from './model.js';
import { WINDOW } from './paced.js';

// Refusals that say something about the server and nothing about the call.
const NOT_ABOUT_THE_CALL =
  /FUNCTION_NOT_AVAILABLE|OFFLINE|TIMEOUT|NOT_MASTER|MAINTENANCE|SESSION_NOT_OPEN|INVALID_PERIPHERAL|BUSY|OUT_OF_SERVICE|LIMIT|RESOURCE|COMM_ERROR|INTERNAL|PRIVILEGE|UNRECOGNIZED/;

const meansGone = (error: unknown): boolean =>
  (error instanceof FailureError || error instanceof ControlFailureError) && !NOT_ABOUT_THE_CALL.test(error.status);

const MAX_WAITING = 10_000;
const MAX_ROUNDS = 3;
const keyOf = ({ callId, deviceIdType, deviceId }: Connection): string => `${callId} ${deviceIdType} ${deviceId}`;

/** Asks the server about calls, and corrects the model by its answers. */
export class CallChecker {
  /** For each question on its way: how the calls that have changed since then stood, and the number it is about. */
  private readonly questions = new Map<Map<string, Call | undefined>, number>();
  private readonly waiting = new Map<string, Connection>();
  private readonly running = new Set<Promise<void>>();

  constructor(
    private readonly model: Model,
    private readonly cti: Requester,
  ) {
    model.doubts.add((connection) => this.checkSoon(connection));
    model.changes.add((change) => {
      if (change.topic !== 'call') return;
      const { item, previous } = change;
      for (const [baselines, callId] of this.questions) {
        // Even a call that was unknown at the question must be traceable to the number that it has given up.
        const hasMovedAway = previous?.connectionCallId === callId && item.connectionCallId !== callId;
        if (hasMovedAway || !baselines.has(item.id)) baselines.set(item.id, previous);
      }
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

  /**
   * Rejects if the server gave no verdict. Events can overtake an answer, and the two do not always add up, so a call
   * that has changed since the question is asked about again.
   */
  async check(connection: Connection, round = 1): Promise<void> {
    const isLastRound = round === MAX_ROUNDS;
    const overtakers = await this.ask(connection, isLastRound);
    for (const id of isLastRound ? [] : overtakers) {
      const call = this.model.store.calls.get(id);
      const current = call && anyConnection(call);
      if (current) await this.check(current, round + 1);
    }
  }

  /** Gives the IDs of the calls under that number that changed while the answer was on its way. */
  private async ask(
    connection: Connection,
    isLastRound: boolean,
    askedBefore: readonly Connection[] = [],
  ): Promise<string[]> {
    const { store } = this.model;
    const subjects = liveCallsOn(store, connection);
    const baselines = new Map<string, Call | undefined>();
    this.questions.set(baselines, connection.callId);
    const snapshot = await this.cti
      .request('SNAPSHOT_CALL_REQ', connectionFields(connection), { background: true })
      .catch((error: unknown) => {
        if (meansGone(error)) return undefined;
        this.questions.delete(baselines);
        throw error;
      });
    // In the same step as the answer is applied, so that no change falls between the two.
    this.questions.delete(baselines);

    const calls = subjects.flatMap(({ id }) => store.calls.get(id) ?? []);
    let later: string[][] = [];
    if (snapshot) {
      this.model.update((scene) => onCallSnapshot(scene, connection, snapshot, baselines));
      // A server may still answer for a call that has ended, as long as it takes wrap-up data.
      for (const { id, answered, parties } of calls)
        if (answered && !parties.length && !snapshot.devices?.length && !baselines.has(id)) this.end(id);
    } else {
      const denied = calls.filter(({ id }) => isLastRound || !baselines.has(id));
      later = await Promise.all(denied.map((call) => this.onDenial(call, isLastRound, [...askedBefore, connection])));
    }
    const hasTheNumber = (id: string): boolean =>
      [baselines.get(id), store.call(id)].some((call) => call?.connectionCallId === connection.callId);
    return [...[...baselines.keys()].filter(hasTheNumber), ...later.flat()];
  }

  /** Only the connections that were asked about may be gone, because their parties have left. */
  private async onDenial(call: Call, isLastRound: boolean, asked: readonly Connection[]): Promise<string[]> {
    const other = call.parties.find(
      ({ connection }) => connection && !asked.some((one) => sameConnection(one, connection)),
    );
    if (other?.connection) return this.ask(other.connection, isLastRound, asked);
    this.end(call.id);
    return [];
  }

  private end(id: string): void {
    this.model.update(({ store, now }) => {
      const call = store.calls.get(id);
      return call ? [callEnd(store, call, now)] : [];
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
