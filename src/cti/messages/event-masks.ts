import { combine, masks } from '../values/index.js';
import { messages } from './index.js';
import type { Layout } from './layout.js';
import type { MessageName } from './types.js';

type MaskBits = ReadonlyMap<MessageName, number>;
const { CallMsgMask, ConfigMsgMask } = masks;

/** The CallMsgMask bit that selects each event. A bit is named after its event. */
export const callMaskBits: MaskBits = new Map(
  Object.entries(CallMsgMask).flatMap(([name, bit]) => {
    const event = name.replace(/_MASK$/, '_EVENT');
    return event in messages ? [[event as MessageName, bit] as const] : [];
  }),
);

export const configMaskBits: MaskBits = new Map([
  ['CONFIG_SERVICE_EVENT', ConfigMsgMask.SERVICE],
  ['CONFIG_SKILL_GROUP_EVENT', ConfigMsgMask.SKILL_GROUP],
  ['CONFIG_AGENT_EVENT', ConfigMsgMask.AGENT],
  ['CONFIG_DEVICE_EVENT', ConfigMsgMask.DEVICE],
  ['CONFIG_CALL_TYPE_EVENT', ConfigMsgMask.CALL_TYPE],
  ['CONFIG_MRD_EVENT', ConfigMsgMask.MEDIA_ROUTING_DOMAIN],
  ['CONFIG_PERIPHERAL_EVENT', ConfigMsgMask.PERIPHERAL],
  ['CONFIG_AGENT_DESK_SETTINGS_EVENT', ConfigMsgMask.AGENT_DESK_SETTINGS],
  ['CONFIG_TERMINAL_EVENT', ConfigMsgMask.TERMINAL],
  ['CONFIG_AGENT_SERVICE_EVENT', ConfigMsgMask.AGENT_SERVICES],
]);

/** The bits that a protocol version does not have yet: a bit is as old as the message that it selects. */
export function bitsNewerThan(version: number, bits: MaskBits): number {
  const isNewer = (layout: Layout): boolean => (layout.since ?? 0) > version;
  return combine([...bits].filter(([name]) => isNewer(messages[name])).map(([, bit]) => bit));
}
