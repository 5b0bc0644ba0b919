import type { Fields } from '../../cti/messages/types.js';
import { bitsOf, enums, masks, nameOf } from '../../cti/values/index.js';
import { idOf, known } from '../../live/model/names.js';
import { deskSettings, deviceInfo } from '../../resolvers/round-trips.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { enumType } from '../common/enum-type.js';

type DeviceInfo = Fields<'QUERY_DEVICE_INFO_CONF'>;

const knownShort = (value: number | undefined): number | undefined => (value === 0xffff ? undefined : value);
const flag = (value: number | undefined): boolean | undefined => (value === undefined ? undefined : value !== 0);

export const declareSettings = oncePerBuilder((builder) => {
  const LineType = builder.objectRef<NonNullable<DeviceInfo['lines']>[number]>('Line').implement({
    description: 'One line of a phone.',
    fields: (t) => ({
      handle: t.int({
        nullable: true,
        description: "The line's number on the phone.",
        resolve: (line) => knownShort(line.lineHandle),
      }),
      type: t.string({
        nullable: true,
        description: "Cisco's name for its use, such as LINETYPE_INBOUND_ACD.",
        resolve: ({ lineType = -1 }) => nameOf(enums.LineType, lineType),
      }),
    }),
  });

  const DeviceInfoType = builder.objectRef<DeviceInfo>('DeviceInfo').implement({
    description: "What a phone can do. Names are Cisco's, and a limit that the server does not know is null.",
    fields: (t) => ({
      peripheralType: t.string({
        nullable: true,
        description: 'The kind of switch.',
        resolve: (info) => nameOf(enums.PeripheralType, info.peripheralType),
      }),
      type: t.string({
        nullable: true,
        description: 'The kind of device.',
        resolve: (info) => nameOf(enums.TypeOfDevice, info.typeOfDevice),
      }),
      classes: t.stringList({
        description: 'The media that it carries.',
        resolve: (info) => bitsOf(masks.ClassOfDevice, info.classOfDevice),
      }),
      lines: t.field({ type: [LineType], description: 'Its lines.', resolve: (info) => info.lines ?? [] }),
      maxActiveCalls: t.int({
        nullable: true,
        description: 'The most calls that it can talk on.',
        resolve: (info) => knownShort(info.maxActiveCalls),
      }),
      maxHeldCalls: t.int({
        nullable: true,
        description: 'The most calls that it can hold.',
        resolve: (info) => knownShort(info.maxHeldCalls),
      }),
      maxDevicesInConference: t.int({
        nullable: true,
        description: 'The largest conference.',
        resolve: (info) => knownShort(info.maxDevicesInConference),
      }),
      makeCallSetup: t.stringList({
        description: 'The agent states in which it may dial.',
        resolve: (info) => bitsOf(masks.AgentStateMask, info.makeCallSetup),
      }),
      transferConferenceSetup: t.stringList({
        description: 'The arrangements of calls that it can join.',
        resolve: (info) => bitsOf(masks.TransferConferenceSetupMask, info.transferConferenceSetup),
      }),
      callEventsSupported: t.stringList({
        description: 'The events that it gives.',
        resolve: (info) => bitsOf(masks.CallMsgMask, info.callEventsSupported),
      }),
      callControlSupported: t.stringList({
        description: 'The requests that it takes.',
        resolve: (info) => bitsOf(masks.CallControlMask, info.callControlSupported),
      }),
      otherFeaturesSupported: t.stringList({
        description: 'Whatever else it offers.',
        resolve: (info) => bitsOf(masks.OtherFeatureMask, info.otherFeaturesSupported),
      }),
    }),
  });

  const WrapUpModeEnum = enumType(builder, 'WrapUpMode', 'Whether wrap-up follows a call.', {
    REQUIRED: 'Always.',
    OPTIONAL: 'If the agent asks for it.',
    NOT_ALLOWED: 'Never.',
    REQUIRED_WITH_WRAPUP_DATA: 'Always, and the agent must enter wrap-up data.',
  });

  const DeskSettingsType = builder.objectRef<Fields<'AGENT_DESK_SETTINGS_CONF'>>('DeskSettings').implement({
    description: "The rules that an administrator has set for an agent's desk.",
    fields: (t) => ({
      flags: t.stringList({
        description: "Cisco's names for the switches that are on, such as DESK_AUTO_ANSWER_ENABLED_MASK.",
        resolve: (desk) => bitsOf(masks.DeskSettingsMask, desk.deskSettingsMask),
      }),
      wrapUpIncoming: t.field({
        type: WrapUpModeEnum,
        nullable: true,
        description: 'After inbound calls.',
        resolve: (desk) => nameOf(enums.WrapupDataIncomingMode, desk.wrapupDataIncomingMode),
      }),
      wrapUpOutgoing: t.field({
        type: WrapUpModeEnum,
        nullable: true,
        description: 'After outbound calls.',
        resolve: (desk) => nameOf(enums.WrapupDataOutgoingMode, desk.wrapupDataOutgoingMode),
      }),
      workModeTimer: t.field({
        type: 'UInt',
        nullable: true,
        description: 'The limit on wrap-up time. Cisco states no unit.',
        resolve: (desk) => known(desk.workModeTimer),
      }),
      logoutNonActivityTime: t.field({
        type: 'UInt',
        nullable: true,
        description: 'The idle seconds after which the agent is signed out.',
        resolve: (desk) => known(desk.logoutNonActivityTime),
      }),
      ringNoAnswerTime: t.field({
        type: 'UInt',
        nullable: true,
        description: 'The seconds of ringing after which a call goes elsewhere.',
        resolve: (desk) => known(desk.ringNoAnswerTime),
      }),
      ringNoAnswerDialedNumberId: t.id({
        nullable: true,
        description: 'The configured dialled number that it then goes to.',
        resolve: (desk) => idOf(desk.ringNoAnswerDn),
      }),
      qualityRecordingRate: t.field({
        type: 'UInt',
        nullable: true,
        description: 'How often calls are recorded. Cisco states no unit.',
        resolve: (desk) => known(desk.qualityRecordingRate),
      }),
      silentMonitorWarningMessage: t.boolean({
        description: 'Whether the agent sees that monitoring begins.',
        resolve: (desk) => desk.silentMonitorWarningMessage !== 0,
      }),
      silentMonitorAudibleIndication: t.boolean({
        description: 'Whether the agent hears that it does.',
        resolve: (desk) => desk.silentMonitorAudibleIndication !== 0,
      }),
      assistByConference: t.boolean({
        description: 'Whether assistance is a blind conference, not a consultation.',
        resolve: (desk) => desk.supervisorAssistCallMethod !== 0,
      }),
      emergencyByConference: t.boolean({
        description: 'The same for an emergency.',
        resolve: (desk) => desk.emergencyCallMethod !== 0,
      }),
      autoRecordOnEmergency: t.boolean({
        description: 'Whether an emergency starts a recording.',
        resolve: (desk) => desk.autoRecordOnEmergency !== 0,
      }),
      recordingThroughSwitch: t.boolean({
        description: 'Whether recording requests go through Unified CM.',
        resolve: (desk) => desk.recordingMode !== 0,
      }),
      defaultDevicePortAddress: t.string({
        nullable: true,
        description: "Overrides the phone's port address.",
        resolve: (desk) => desk.defaultDevicePortAddress || null,
      }),
      playZipTone: t.boolean({
        nullable: true,
        description: 'Whether a tone marks an automatic answer. From protocol 20.',
        resolve: (desk) => flag(desk.playZipTone),
      }),
      sharedLineAllowed: t.boolean({
        nullable: true,
        description: 'Whether the agent may use a shared line. From protocol 20.',
        resolve: (desk) => flag(desk.acdSharedLineUsage),
      }),
    }),
  });

  builder.queryFields((t) => ({
    deviceInfo: t.field({
      type: DeviceInfoType,
      nullable: true,
      description: 'Asks the CTI Server what a phone can do.',
      args: { extension: t.arg.string({ required: true, description: 'The phone.' }) },
      ...needs('read'),
      resolve: (_, { extension }, context) => deviceInfo(context, extension),
    }),
    deskSettings: t.field({
      type: DeskSettingsType,
      nullable: true,
      description: "Asks the CTI Server for an agent's desk settings.",
      args: { agentId: t.arg.id({ required: true, description: 'The login ID.' }) },
      ...needs('read'),
      resolve: (_, { agentId }, context) => deskSettings(context, agentId),
    }),
  }));
});
