import type { Requester } from '../../cti/pool/requester.js';
import { enums } from '../../cti/values/index.js';
import { anyConnection, type Call, type Connection, partyAt, sameConnection } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { connectionFields, endedCallOn, liveCallOn, liveCallsOn, phoneCallsIn } from '../model/connections.js';
import type { Store } from '../model/store.js';
import { callChange, callEnd } from '../reducers/call-change.js';
import { finished } from '../reducers/call-edits.js';
import { onCallSnapshot } from '../reducers/call-snapshots.js';
import {
  callAtPhone,
  onCallAtPhone,
  onCallNotAtPhone,
  onPhoneOnlyNamed,
  onPhoneRole,
} from '../reducers/phone-snapshots.js';
import type { ReducerContext } from '../reducers/context.js';
import { isLeftOut } from '../reducers/snapshot-identity.js';
import { Listeners } from '../status.js';
import { RetryQueue } from './retry-queue.js';
import { type Correction, correctionIn } from './corrections.js';
import type { Model } from './model.js';
import { isRetryable, meansNoSuchCall } from './refusals.js';

/** Resolves to false if the server refuses to describe the call. */
export type Check = (connection: Connection) => Promise<boolean>;

const MAX_ROUNDS = 3;
const keyOf = ({ callId, deviceIdType, deviceId }: Connection): string => `${callId} ${deviceIdType} ${deviceId}`;
const isKnown = (store: Store, connection: Connection): boolean =>
  (liveCallOn(store, connection) ?? endedCallOn(store, connection)) !== undefined;
const hasNoPartiesLeft = ({ answered, parties }: Call): boolean => answered && !parties.length;

/** Asks the server about calls and phones, and corrects the model by its answers. */
export class CallChecker {
  readonly retryQueue = new RetryQueue();
  readonly corrections = new Listeners<[correction: Correction]>();
  /** Tells of each call that the server has just shown to be going on. */
  readonly confirmations = new Listeners<[call: Call]>();
  /**
   * For each request in flight, the earlier records of the calls that have changed since, and the call number asked
   * for.
   */
  private readonly questions = new Map<Map<string, Call | undefined>, number>();

  /** The calls that a CALL_CLEARED_EVENT may have been for. If one of them is gone, its end was seen and not missed. */
  private readonly maybeCleared = new WeakSet<Call>();

  constructor(
    private readonly model: Model,
    private readonly cti: Requester,
  ) {
    model.snapshotsNeeded.add(({ connection, mayHaveCleared }) => {
      for (const call of mayHaveCleared ? liveCallsOn(model.store, connection) : []) this.maybeCleared.add(call);
      this.checkSoon(connection);
    });
    this.confirmations.add((call) => this.maybeCleared.delete(call));
    model.changes.add((change) => {
      if (change.topic !== 'call') return;
      const { item, previous } = change;
      for (const [baselines, callId] of this.questions) {
        // A renumbered call keeps the record with its old number, even if it was unknown at the request.
        const hasMovedAway = previous?.connectionCallId === callId && item.connectionCallId !== callId;
        if (hasMovedAway || !baselines.has(item.id)) baselines.set(item.id, previous);
      }
    });
  }

  checkSoon(connection: Connection): void {
    this.retryQueue.add(keyOf(connection), async () => {
      if (await this.check(connection)) return;
      for (const { parties } of liveCallsOn(this.model.store, connection))
        for (const { agentId, extension } of parties) if (agentId && extension) this.checkPhoneSoon(extension);
    });
  }

  checkPhoneSoon(extension: string): void {
    this.retryQueue.add(`phone ${extension}`, () => this.checkPhone(extension));
  }

  /**
   * Takes a snapshot of a call. Resolves to false if the server refuses for good, and rejects if a retry may help. A
   * call that changed while the answer was on its way is asked about again, since the two may not add up.
   */
  async check(connection: Connection, round = 1): Promise<boolean> {
    const isLastRound = round === MAX_ROUNDS;
    let changedIds: string[] | undefined;
    try {
      changedIds = await this.ask(connection, isLastRound);
    } catch (error) {
      if (isRetryable(error)) throw error;
      for (const call of liveCallsOn(this.model.store, connection)) if (hasNoPartiesLeft(call)) this.end(call.id);
      return false;
    }
    if (!changedIds) return false;
    for (const id of isLastRound ? [] : changedIds) {
      const call = this.model.store.calls.get(id);
      const current = call && anyConnection(call);
      if (current) await this.check(current, round + 1).catch(() => this.checkSoon(current));
    }
    // The answer may have been dropped because another call with this number changed, so ask again.
    if (changedIds.length && !isLastRound && !isKnown(this.model.store, connection))
      await this.check(connection, round + 1).catch(() => this.checkSoon(connection));
    return true;
  }

  /**
   * Checks each call that the phone has, or is thought to have. If the server refuses to describe one, the phone's
   * snapshot is used.
   */
  async checkPhone(extension: string, check: Check = (connection) => this.check(connection)): Promise<void> {
    const { store } = this.model;
    const before = store.calls.by('extension', extension);
    const isUnchanged = (call: Call | undefined): boolean =>
      !call || !partyAt(call, extension) || before.includes(call);
    const question = {
      agentInstrument: store.agentAt(extension)?.instrument ?? extension,
      snapshotDeviceType: enums.DeviceIDType.DEVID_DEVICE_IDENTIFIER,
    };
    const entries = phoneCallsIn(await this.cti.request('SNAPSHOT_DEVICE_REQ', question, { background: true }));

    for (const entry of entries) {
      if (!(await check(entry.connection)) && isUnchanged(callAtPhone(store, extension, entry)))
        this.correct((context) => onCallAtPhone(context, extension, entry));
      this.correct((context) => onPhoneRole(context, extension, entry));
      const listed = callAtPhone(store, extension, entry);
      if (listed) this.confirmations.notify(listed);
    }
    for (const call of before) {
      const party = partyAt(call, extension);
      const connection = party?.connection ?? anyConnection(call);
      const isListed = entries.some((entry) => callAtPhone(store, extension, entry)?.id === call.id);
      if (isListed || !connection || party?.passive) continue;
      if (store.calls.get(call.id) !== call || (await check(connection)))
        this.model.update((context) => onPhoneOnlyNamed(context, extension, call.id));
      else if (store.calls.get(call.id) === call) this.correct((context) => onCallNotAtPhone(context, extension, call));
    }
  }

  /**
   * Gives the IDs of the calls with that number which changed while the answer was on its way. Undefined if the server
   * ignored the connection, and described another call with the same number.
   */
  private async ask(
    connection: Connection,
    isLastRound: boolean,
    askedBefore: readonly Connection[] = [],
  ): Promise<string[] | undefined> {
    const { store } = this.model;
    const subjects = liveCallsOn(store, connection);
    const baselines = new Map<string, Call | undefined>();
    this.questions.set(baselines, connection.callId);
    const snapshot = await this.cti
      .request('SNAPSHOT_CALL_REQ', connectionFields(connection), { background: true })
      .catch((error: unknown) => {
        if (meansNoSuchCall(error)) return undefined;
        this.questions.delete(baselines);
        throw error;
      });
    // Tracking stops in the same tick as the answer is applied, so that no change falls between the two.
    this.questions.delete(baselines);

    const calls = subjects.flatMap(({ id }) => store.calls.get(id) ?? []);
    let later: string[][] = [];
    if (snapshot) {
      this.correct((context) => onCallSnapshot(context, connection, snapshot, baselines));
      // A server may answer with no parties for a call that has ended, while it still takes wrap-up data.
      for (const call of calls)
        if (hasNoPartiesLeft(call) && !snapshot.devices?.length && !baselines.has(call.id)) this.end(call.id);
      if (calls.some(({ id }) => !baselines.has(id) && isLeftOut(store.calls.get(id), snapshot))) return undefined;
      if (snapshot.devices?.length) for (const call of liveCallsOn(store, connection)) this.confirmations.notify(call);
    } else {
      const denied = calls.filter(({ id }) => isLastRound || !baselines.has(id));
      later = await Promise.all(
        denied.map((call) => this.onNoSuchCall(call, isLastRound, [...askedBefore, connection])),
      );
    }
    const hasTheNumber = (id: string): boolean =>
      [baselines.get(id), store.call(id)].some((call) => call?.connectionCallId === connection.callId);
    return [...[...baselines.keys()].filter(hasTheNumber), ...later.flat()];
  }

  /** "No such call" may mean only that one party has left, so the call ends once every connection has been refused. */
  private async onNoSuchCall(call: Call, isLastRound: boolean, asked: readonly Connection[]): Promise<string[]> {
    const other = call.parties.find(
      ({ connection }) => connection && !asked.some((one) => sameConnection(one, connection)),
    );
    if (other?.connection) return (await this.ask(other.connection, isLastRound, asked)) ?? [];
    this.end(call.id);
    return [];
  }

  private end(id: string): void {
    this.correct(({ store, now }) => {
      const call = store.calls.get(id);
      if (!call || !this.maybeCleared.has(call)) return call ? [callEnd(store, call, now)] : [];
      const cleared = callChange(store, 'CLEARED', finished(call, 'cleared', now));
      return [cleared, { ...callEnd(store, cleared.item, now), previous: cleared.item }];
    });
  }

  private correct(reducer: (context: ReducerContext) => CallChange[]): void {
    let changes: CallChange[] = [];
    this.model.update((context) => (changes = reducer(context)));
    for (const correction of changes.map(correctionIn)) if (correction) this.corrections.notify(correction);
  }
}
