import type { Requester } from '../../cti/pool/requester.js';
import { enums } from '../../cti/values/index.js';
import { anyConnection, type Call, type Connection, partyAt, sameConnection } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { connectionFields, endedCallOn, liveCallOn, liveCallsOn, phoneCallsIn } from '../model/connections.js';
import type { Store } from '../model/store.js';
import { callEnd } from '../reducers/call-change.js';
import { onCallSnapshot } from '../reducers/call-snapshots.js';
import { callAtPhone, onCallAtPhone, onCallNotAtPhone, onPhoneRole } from '../reducers/phone-snapshots.js';
import type { Scene } from '../reducers/scene.js';
import { isLeftOut } from '../reducers/snapshot-identity.js';
import { Listeners } from '../status.js';
import { Backlog } from './backlog.js';
import { type Correction, correctionIn } from './corrections.js';
import type { Model } from './model.js';
import { isPassing, meansNoSuchCall } from './refusals.js';

/** Resolves to false if the server will not say. */
export type Check = (connection: Connection) => Promise<boolean>;

const MAX_ROUNDS = 3;
const keyOf = ({ callId, deviceIdType, deviceId }: Connection): string => `${callId} ${deviceIdType} ${deviceId}`;
const isKnown = (store: Store, connection: Connection): boolean =>
  (liveCallOn(store, connection) ?? endedCallOn(store, connection)) !== undefined;
const isDeserted = ({ answered, parties }: Call): boolean => answered && !parties.length;

/** Asks the server about calls and phones, and corrects the model by its answers. */
export class CallChecker {
  readonly backlog = new Backlog();
  readonly corrections = new Listeners<[correction: Correction]>();
  /** For each question on its way: how the calls that have changed since then stood, and the number it is about. */
  private readonly questions = new Map<Map<string, Call | undefined>, number>();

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
    this.backlog.add(keyOf(connection), async () => {
      if (await this.check(connection)) return;
      for (const { parties } of liveCallsOn(this.model.store, connection))
        for (const { agentId, extension } of parties) if (agentId && extension) this.checkPhoneSoon(extension);
    });
  }

  checkPhoneSoon(extension: string): void {
    this.backlog.add(`phone ${extension}`, () => this.checkPhone(extension));
  }

  /**
   * Resolves to false if the server will not say, and rejects if it may later. Events can overtake an answer, and the
   * two do not always add up, so a call that has changed since the question is asked about again.
   */
  async check(connection: Connection, round = 1): Promise<boolean> {
    const isLastRound = round === MAX_ROUNDS;
    let overtakers: string[] | undefined;
    try {
      overtakers = await this.ask(connection, isLastRound);
    } catch (error) {
      if (isPassing(error)) throw error;
      for (const call of liveCallsOn(this.model.store, connection)) if (isDeserted(call)) this.end(call.id);
      return false;
    }
    if (!overtakers) return false;
    for (const id of isLastRound ? [] : overtakers) {
      const call = this.model.store.calls.get(id);
      const current = call && anyConnection(call);
      if (current) await this.check(current, round + 1).catch(() => this.checkSoon(current));
    }
    // The answer may have been set aside for the sake of another call with this number.
    if (overtakers.length && !isLastRound && !isKnown(this.model.store, connection))
      await this.check(connection, round + 1).catch(() => this.checkSoon(connection));
    return true;
  }

  /** Checks each call that the phone has, or is thought to have. Where the server will not say, the phone's word stands. */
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
        this.correct((scene) => onCallAtPhone(scene, extension, entry));
      this.correct((scene) => onPhoneRole(scene, extension, entry));
    }
    for (const call of before) {
      const party = partyAt(call, extension);
      const connection = party?.connection ?? anyConnection(call);
      const isListed = entries.some((entry) => callAtPhone(store, extension, entry)?.id === call.id);
      if (isListed || !connection || party?.passive || store.calls.get(call.id) !== call) continue;
      if (!(await check(connection)) && store.calls.get(call.id) === call)
        this.correct((scene) => onCallNotAtPhone(scene, extension, call));
    }
  }

  /**
   * Gives the IDs of the calls under that number that changed while the answer was on its way. Undefined if the server
   * has gone by the number alone, and described another call.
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
    // In the same step as the answer is applied, so that no change falls between the two.
    this.questions.delete(baselines);

    const calls = subjects.flatMap(({ id }) => store.calls.get(id) ?? []);
    let later: string[][] = [];
    if (snapshot) {
      this.correct((scene) => onCallSnapshot(scene, connection, snapshot, baselines));
      // A server may still answer for a call that has ended, as long as it takes wrap-up data.
      for (const call of calls)
        if (isDeserted(call) && !snapshot.devices?.length && !baselines.has(call.id)) this.end(call.id);
      if (calls.some(({ id }) => !baselines.has(id) && isLeftOut(store.calls.get(id), snapshot))) return undefined;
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
    if (other?.connection) return (await this.ask(other.connection, isLastRound, asked)) ?? [];
    this.end(call.id);
    return [];
  }

  private end(id: string): void {
    this.correct(({ store, now }) => {
      const call = store.calls.get(id);
      return call ? [callEnd(store, call, now)] : [];
    });
  }

  private correct(reducer: (scene: Scene) => CallChange[]): void {
    let changes: CallChange[] = [];
    this.model.update((scene) => (changes = reducer(scene)));
    for (const correction of changes.map(correctionIn)) if (correction) this.corrections.notify(correction);
  }
}
