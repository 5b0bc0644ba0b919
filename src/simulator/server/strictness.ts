// What a real server refuses before it looks at what a message means.
import type { Codec, Decoded } from '../../cti/codec/codec.js';
import { DecodeError, EncodeError, type EncodeProblem } from '../../cti/errors.js';
import { bitsNewerThan, callMaskBits, configMaskBits } from '../../cti/messages/event-masks.js';
import { isList } from '../../cti/messages/layout.js';
import type { Fields } from '../../cti/messages/types.js';
import { combine, type enums, masks } from '../../cti/values/index.js';
import { Refusal } from '../refusal.js';

type Status = keyof typeof enums.StatusCode;
const { CTIService } = masks;

const STATUS_FOR: Record<EncodeProblem, Status> = {
  invalid: 'E_CTI_BAD_MESSAGE_FORMAT',
  missing: 'E_CTI_REQUIRED_DATA_MISSING',
  tooLong: 'E_CTI_INVALID_FIELD_LENGTH',
  tooMuch: 'E_CTI_TOO_MUCH_DATA',
  tooNew: 'E_CTI_INVALID_TAG_FOR_VERSION',
};
const WRONG_COUNT: Partial<Record<string, Status>> = {
  numNamedVariables: 'E_CTI_INVALID_NUM_NAMED_VARIABLES',
  numNamedArrays: 'E_CTI_INVALID_NUM_NAMED_ARRAYS',
  numSkillGroups: 'E_CTI_INVALID_NUM_SKILL_GROUPS',
};

export function decodeStrictly(codec: Codec, frame: Buffer): Decoded {
  const layout = codec.layout(codec.typeOf(frame));
  if (!layout || layout.sender === 'server') throw Refusal.status('E_CTI_INVALID_REQUEST_TYPE');
  if ((layout.since ?? 0) > codec.version) throw Refusal.status('E_CTI_INVALID_MSG_TYPE_FOR_VERSION');
  try {
    const message = codec.decode(frame, (_, why) => {
      throw Refusal.status(why === 'unknownTag' ? 'E_CTI_INVALID_TAG_FOR_MSG_TYPE' : 'E_CTI_INVALID_FIELD_LENGTH');
    }) as Decoded;
    for (const [name, list] of Object.entries(layout.floating ?? {})) {
      if (!isList(list) || !list.countedBy) continue;
      const entries = (message.fields[name] ?? []) as unknown[];
      if (entries.length !== (message.fields[list.countedBy] ?? 0))
        throw Refusal.status(WRONG_COUNT[list.countedBy] ?? 'E_CTI_BAD_MESSAGE_FORMAT');
    }
    // The encoder knows every limit, so whatever it would not write is refused.
    codec.encodeLoose(message.type, message.fields);
    return message;
  } catch (error) {
    if (error instanceof EncodeError) throw Refusal.status(STATUS_FOR[error.problem]);
    throw error instanceof DecodeError ? Refusal.status('E_CTI_INVALID_MESSAGE_LENGTH') : error;
  }
}

const all = (table: Record<string, number>): number => combine(Object.values(table));

export function checkOpening(request: Fields<'OPEN_REQ'>, hasOldMasks: boolean): void {
  const version = request.versionNumber;
  const newServices = hasOldMasks ? CTIService.CTI_SERVICE_SUPERVISOR | CTIService.CTI_SERVICE_ALL_TASK_EVENTS : 0;
  const standby = hasOldMasks || version < 24 ? CTIService.CTI_SERVICE_ACTIVE_STANDBY : 0;
  const checks: [mask: number, known: number, Status][] = [
    [request.servicesRequested, all(CTIService) & ~newServices & ~standby, 'E_CTI_INVALID_SERVICE_MASK'],
    [
      request.callMsgMask,
      hasOldMasks ? 0x00ffffff : ~bitsNewerThan(version, callMaskBits),
      'E_CTI_INVALID_CALL_MSG_MASK',
    ],
    [request.agentStateMask, hasOldMasks ? 0x3ff : all(masks.AgentStateMask), 'E_CTI_INVALID_AGENT_STATE_MASK'],
    [
      request.configMsgMask,
      hasOldMasks ? 0xf : all(masks.ConfigMsgMask) & ~bitsNewerThan(version, configMaskBits),
      'E_INVALID_CONFIG_MSG_MASK',
    ],
    [request.reserved1 | request.reserved2 | request.reserved3, 0, 'E_CTI_INVALID_RESERVED_FIELD'],
  ];
  for (const [mask, known, status] of checks) if (mask & ~known) throw Refusal.status(status);
  if (request.idleTimeout < 20) throw Refusal.status('E_CTI_INVALID_TIMEOUT');
}
