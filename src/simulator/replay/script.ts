// Turns the frames of a trace into the steps that a server takes to play them again.
import type { Codec } from '../../cti/codec/codec.js';
import { HEADER_BYTES } from '../../cti/codec/limits.js';
import { DecodeError } from '../../cti/errors.js';
import type { LooseFields } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';

export interface RecordedFrame {
  readonly frame: Buffer;
  readonly codec: Codec;
  readonly at?: string;
}

/** A request of the recorded client, and what it was answered. */
export interface Exchange {
  readonly type: string;
  readonly key: string;
  readonly answers: Buffer[];
}

/** What comes next: an event, a request to wait for, an answer to one, or the end of a session. */
export type ScriptStep = { readonly at?: number } & (
  | { readonly kind: 'event'; readonly frame: Buffer }
  | { readonly kind: 'request'; readonly exchange: Exchange }
  | { readonly kind: 'answer'; readonly exchange: Exchange }
  | { readonly kind: 'reconnect' }
);

export interface Script {
  readonly codec: Codec;
  /** The OPEN_CONF of the active side. Absent if the trace begins in the middle of a session. */
  readonly opening?: Buffer;
  readonly steps: readonly ScriptStep[];
}

/** These messages only keep a session going. They are not replayed, since a replay has sessions of its own. */
const SESSION_MESSAGES = /^(HEARTBEAT|CLOSE|OPEN|ACTIVE_MAINTENANCE|STOPPING_REQUESTS|STANDBY_ACTIVE)_/;

export function fieldsIn(codec: Codec, frame: Buffer): LooseFields {
  try {
    const message = codec.decode(frame);
    return 'fields' in message ? message.fields : {};
  } catch (error) {
    if (error instanceof DecodeError) return {};
    throw error;
  }
}

/** The key is equal for two requests that ask the same. */
export const keyOf = (type: string, fields: LooseFields): string =>
  type + JSON.stringify({ ...fields, invokeId: undefined, agentPassword: undefined, dtmfString: undefined });

export function scriptOf(frames: readonly RecordedFrame[]): Script | undefined {
  const steps: ScriptStep[] = [];
  const asked = new Map<unknown, Exchange>();
  const eventSessions = new Set<unknown>();
  let opening: RecordedFrame | undefined;
  for (const recorded of frames) {
    const { frame, codec } = recorded;
    const at = Date.parse(recorded.at ?? '') || undefined;
    const type = codec.typeOf(frame);
    const fields = fieldsIn(codec, frame);
    const invokeId = frame.length >= HEADER_BYTES + 4 ? frame.readUInt32BE(HEADER_BYTES) : undefined;
    if (type === 'OPEN_REQ' && fields.callMsgMask) eventSessions.add(invokeId);
    else if (type === 'OPEN_REQ') eventSessions.delete(invokeId);

    const opens =
      type === 'OPEN_CONF' && eventSessions.has(invokeId) && fields.sessionType !== enums.SessionType.STANDBY;
    if (opens && !steps.length) opening = recorded;
    else if (opens || type === 'STANDBY_ACTIVE_EVENT_MSG') steps.push({ kind: 'reconnect', at });
    if (SESSION_MESSAGES.test(type)) {
      if (type.endsWith('_REQ')) asked.delete(invokeId);
    } else if (codec.layout(type)?.sender === 'client') {
      const exchange = { type, key: keyOf(type, fields), answers: [] };
      if ('invokeId' in fields) asked.set(invokeId, exchange);
      steps.push({ kind: 'request', exchange, at });
    } else if (type.endsWith('_CONF')) {
      const exchange = asked.get(invokeId);
      if (exchange?.answers.push(frame) === 1) steps.push({ kind: 'answer', exchange, at });
    } else steps.push({ kind: 'event', frame, at });
  }
  const codec = (opening ?? frames.at(-1))?.codec;
  return codec && steps.some(({ kind }) => kind !== 'request') ? { codec, opening: opening?.frame, steps } : undefined;
}
