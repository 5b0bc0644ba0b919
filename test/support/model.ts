import { Codec } from '../../src/cti/codec/codec.js';
import { stateOf } from '../../src/live/model/call-state.js';
import { Store } from '../../src/live/model/store.js';
import { reduce } from '../../src/live/reducers/reduce.js';
import { Model } from '../../src/live/tracking/model.js';
import type { Json } from './client.js';

/** A live model that is fed frames written out in a test. Each goes through the codec, as on the wire. */
export function modelAt(version = 24, charset?: string) {
  const codec = new Codec({ version, charset });
  const store = new Store();
  const model = new Model(store, 5000);
  const [changes, snapshotsNeeded]: Json[][] = [[], []];
  model.protocolVersion = version;
  model.changes.add((change) => changes.push(change));
  model.snapshotsNeeded.add(({ connection }) => snapshotsNeeded.push(connection));

  const feed = (type: string, fields: object) => {
    const message = codec.decode(
      codec.encodeLoose(type, { peripheralId: 5000, eventCause: 0xffff, ...fields }, { dropNewer: true }),
    );
    model.update((context) => reduce(context, message as never));
  };
  const kinds = (call?: Json) =>
    changes
      .filter(({ topic, item, unannounced }) => topic === 'call' && !unannounced && (!call || item.id === call.id))
      .map(({ kind }) => kind);
  const view = ({ id }: Json) => {
    const call = store.call(id)!;
    return [stateOf(call), ...call.parties.map(({ device, state }) => `${device} ${state}`).sort()];
  };
  return { model, store, changes, snapshotsNeeded, feed, kinds, view };
}

export const on = (connectionCallId: number, connectionDeviceId: string) => ({ connectionCallId, connectionDeviceId });
export const signedIn = (agentId: string, agentExtension: string, agentState = 2) => ({
  agentId,
  agentExtension,
  agentState,
  mrdId: 1,
});
export const key = (routerCallKeyCallId: number, routerCallKeySequenceNumber = 0) => ({
  routerCallKeyDay: 151_000,
  routerCallKeyCallId,
  routerCallKeySequenceNumber,
});
