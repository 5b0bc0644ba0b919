import { list, optional, since, uint, ushort } from './fields.js';
import type { Layouts } from './layout.js';
import { configKeys } from './field-groups.js';

export const configurationMessages = {
  CONFIG_REQUEST_KEY_EVENT: {
    type: 230,
    sender: 'client',
    fixed: { peripheralId: uint() },
    floating: optional('customerId'),
  },
  CONFIG_KEY_EVENT: {
    type: 231,
    sender: 'server',
    fixed: { configkeyStatus: uint({ enum: 'ConfigkeyStatus' }) },
    floating: configKeys,
  },
  // The protocol 25 guide shows a third fixed field that captured traffic lacks.
  CONFIG_REQUEST_EVENT: {
    type: 232,
    sender: 'client',
    fixed: { configInformation: uint({ mask: 'ConfigMsgMask' }), peripheralId: uint() },
    floating: optional('customerId'),
  },
  CONFIG_BEGIN_EVENT: {
    type: 233,
    sender: 'server',
    fixed: { configType: ushort({ enum: 'ConfigType' }), configInformation: uint({ mask: 'ConfigMsgMask' }) },
    floating: configKeys,
  },
  CONFIG_END_EVENT: {
    type: 234,
    sender: 'server',
    fixed: { configEndStatus: uint({ enum: 'ConfigEndStatus' }) },
    floating: optional('text'),
  },
  // The members are assumed to repeat as the skills of an agent do.
  CONFIG_SERVICE_EVENT: {
    type: 235,
    sender: 'server',
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        {
          ...optional(
            'recordType',
            'fltPeripheralId',
            'peripheralNumber',
            'oldPeripheralNumber',
            'maxQueued',
            'extension',
            'serviceSkillTargetId',
            'peripheralName',
            'description',
            'serviceLevelThreshold',
            'serviceLevelType',
            'configParam',
            'fltMrDomainId',
            'numServiceMembers',
          ),
          serviceMembers: list('numServiceMembers', optional('serviceMember', 'servicePriority')),
        },
        10,
      ),
    },
  },
  // Tag 185 is autoWork in captured traffic, whatever the tag table calls it.
  CONFIG_SKILL_GROUP_EVENT: {
    type: 236,
    sender: 'server',
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        {
          ...optional(
            'recordType',
            'fltPeripheralId',
            'peripheralNumber',
            'oldPeripheralNumber',
            'fltSkillGroupPriority',
            'skillGroupSkillTargetId',
            'autoWork',
            'extension',
            'peripheralName',
            'description',
            'fltMrDomainId',
          ),
          ...since(22, 'fltPrecisionQueueId', 'fltPrecisionQueueName'),
          ...optional('configParam'),
        },
        10,
      ),
    },
  },
  CONFIG_AGENT_EVENT: {
    type: 237,
    sender: 'server',
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        {
          ...optional('recordType', 'fltPeripheralId'),
          ...since(20, 'activeTerminal'),
          ...optional('agentType'),
          ...since(22, 'agentDeskSettingsId'),
          ...optional(
            'loginId',
            'oldLoginId',
            'loginName',
            'lastName',
            'firstName',
            'extension',
            'description',
            'agentSkillTargetId',
            'numSkills',
          ),
          ...since(20, 'ssoEnabled'),
          ...since(21, 'numMrds'),
          skills: list('numSkills', {
            fltSkillGroupNumber: { tag: 62, type: 'UINT' },
            ...optional('fltSkillGroupPriority'),
          }),
          mrds: list('numMrds', since(21, 'fltAgentMrdId', 'fltAgentMrdState')),
        },
        10,
      ),
    },
  },
  CONFIG_DEVICE_EVENT: {
    type: 238,
    sender: 'server',
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        optional(
          'recordType',
          'fltPeripheralId',
          'peripheralNumber',
          'deviceType',
          'maxQueued',
          'fltServiceId',
          'dialedNumber',
          'dnis',
          'extension',
          'description',
        ),
        10,
      ),
    },
  },
  CONFIG_CALL_TYPE_EVENT: {
    type: 245,
    sender: 'server',
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        optional(
          'recordType',
          'fltCallTypeId',
          'customerDefinitionId',
          'enterpriseName',
          'description',
          'serviceLevelThreshold',
          'serviceLevelType',
        ),
        10,
      ),
    },
  },
  CONFIG_MRD_EVENT: {
    type: 254,
    sender: 'server',
    since: 20,
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        optional(
          'recordType',
          'fltMrDomainId',
          'fltEnterpriseName',
          'fltDescription',
          'fltMaxTaskDuration',
          'fltInterruptible',
        ),
        10,
      ),
    },
  },
  CONFIG_PERIPHERAL_EVENT: {
    type: 260,
    sender: 'server',
    since: 22,
    fixed: { numRecords: ushort() },
    floating: {
      records: list('numRecords', optional('recordType', 'configPeripheralId', 'defaultAgentDeskSettingsId'), 10),
    },
  },
  CONFIG_AGENT_DESK_SETTINGS_EVENT: {
    type: 261,
    sender: 'server',
    since: 22,
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        optional(
          'recordType',
          'agentDeskSettingsId',
          'fltDeskSettingsMask',
          'fltWrapUpDataIncomingMode',
          'fltWrapUpDataOutgoingMode',
          'fltLogoutNonActivityTime',
          'fltQualityRecordingRate',
          'fltRingNoAnswerTime',
          'fltSilentMonitorWarningMessage',
          'fltSilentMonitorAudibleIndication',
          'fltSupervisorAssistCallMethod',
          'fltEmergencyCallMethod',
          'fltAutoRecordOnEmergency',
          'fltRecordingMode',
          'fltWorkModeTimer',
          'fltRingNoAnswerDnId',
          'fltDefaultDevicePortAddress',
          'playZipTone',
          'acdSharedLineUsage',
        ),
        10,
      ),
    },
  },
  // The tag of instrument is inferred.
  CONFIG_TERMINAL_EVENT: {
    type: 276,
    sender: 'server',
    since: 20,
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        {
          ...optional('recordType', 'terminalType', 'terminalDeviceName', 'terminalTypeName', 'numInstruments'),
          instruments: list('numInstruments', optional('instrument')),
        },
        10,
      ),
    },
  },
  CONFIG_AGENT_SERVICE_EVENT: {
    type: 282,
    sender: 'server',
    since: 24,
    fixed: { numRecords: ushort() },
    floating: {
      records: list(
        'numRecords',
        optional('agentSkillTargetId', 'numOfEnabledServices', 'fltEnabledServices', 'recordType'),
        10,
      ),
    },
  },
} as const satisfies Layouts;
