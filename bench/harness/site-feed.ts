// A CTI Server for one large peripheral: many skill groups, and calls that carry all the data that Cisco allows.
import type { Input, Message } from '../../dist/cti/messages/types.js';
import { enums } from '../../dist/cti/values/index.js';
import { CtiFeed } from './feed.js';
import { agentIdOf, codec, extensionOf } from './script.js';

const [AGENTS, SKILL_GROUPS, GROUPS_PER_AGENT] = [12_000, 4_000, 50];
export const ACTIVE_AGENTS = 2_000;
export const CALL_EVENTS_PER_CALL = 13;
const [FIRST_GROUP_ID, FIRST_GROUP_NUMBER] = [5_000, 100];
const RECORDS_PER_MESSAGE = 10;

const STATES = ['RESERVED', 'TALKING', 'HOLD', 'WORK_READY', 'AVAILABLE'] as const;

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** Each of the 40 takes 50 bytes on the wire: 12 for its name, 36 for its value, and the two NULs. */
const eccOf = (call: number, writes: number): { name: string; value: string }[] =>
  range(40).map((index) => ({
    name: `user.field${String(index).padStart(2, '0')}`,
    value: `${call}-${index}-${index < writes ? 'written' : 'routed'}-`.padEnd(36, 'x'),
  }));

type Step = readonly [offset: number, frameFor: (call: number) => Buffer];

const extensionFor = (call: number): string => extensionOf(call % ACTIVE_AGENTS);
const aniFor = (call: number): string => `2025550${100 + (call % 100)}`;
const about = (call: number): Input<'END_CALL_EVENT'> & { connectionDeviceId: string } => ({
  peripheralId: 5000,
  peripheralType: enums.PeripheralType.PT_ENTERPRISE_AGENT,
  connectionCallId: 2 ** 24 + call,
  connectionDeviceId: extensionFor(call),
});
const context = (call: number, writes = 0): object => ({
  ani: aniFor(call),
  dialedNumber: '8005550100',
  callVariable1: `ACC-${call}`,
  callVariable2: 'Late delivery',
  namedVariables: eccOf(call, writes),
  routerCallKeyDay: 155_000,
  routerCallKeyCallId: call + 1,
});
const parties = (call: number): object => ({
  callingDeviceId: aniFor(call),
  callingDeviceType: 75,
  calledDeviceId: extensionFor(call),
  skillGroupId: FIRST_GROUP_ID + (call % ACTIVE_AGENTS),
  skillGroupNumber: FIRST_GROUP_NUMBER + (call % ACTIVE_AGENTS),
});
const state =
  (name: (typeof STATES)[number]): Step[1] =>
  (call) =>
    codec.encode('AGENT_STATE_EVENT', {
      peripheralId: 5000,
      agentId: agentIdOf(call % ACTIVE_AGENTS),
      agentExtension: extensionFor(call),
      agentState: enums.AgentState[`AGENT_STATE_${name}`],
      skillGroupState: enums.AgentState[`AGENT_STATE_${name}`],
    });
/** From protocol 22 on, an update repeats every ECC variable. */
const update =
  (writes: number): Step[1] =>
  (call) =>
    codec.encode('CALL_DATA_UPDATE_EVENT', {
      ...about(call),
      ...context(call, writes),
      callType: 2,
      newConnectionCallId: 2 ** 24 + call,
      newConnectionDeviceId: extensionFor(call),
    });
const cleared = (call: number, device: string): Buffer =>
  codec.encode('CALL_CONNECTION_CLEARED_EVENT', {
    ...about(call),
    connectionDeviceId: device,
    releasingDeviceId: device,
  });

/** Time is counted in calls that have begun since this one, so at 9 calls a second a call lasts for three minutes. */
const STEPS: readonly Step[] = [
  [
    0,
    (call) => codec.encode('AGENT_PRE_CALL_EVENT', { ...context(call), mrdId: 1, agentInstrument: extensionFor(call) }),
  ],
  [0, state('RESERVED')],
  [2, (call) => codec.encode('BEGIN_CALL_EVENT', { ...about(call), ...context(call), callType: 2 })],
  [
    2,
    (call) =>
      codec.encode('CALL_DELIVERED_EVENT', {
        ...about(call),
        ...context(call),
        ...parties(call),
        alertingDeviceId: extensionFor(call),
        localConnectionState: 2,
      }),
  ],
  [5, update(1)],
  [
    30,
    (call) =>
      codec.encode('CALL_ESTABLISHED_EVENT', {
        ...about(call),
        ...parties(call),
        answeringDeviceId: extensionFor(call),
        localConnectionState: 3,
      }),
  ],
  [30, state('TALKING')],
  [400, update(2)],
  [
    700,
    (call) =>
      codec.encode('CALL_HELD_EVENT', { ...about(call), holdingDeviceId: extensionFor(call), localConnectionState: 4 }),
  ],
  [700, state('HOLD')],
  [
    900,
    (call) =>
      codec.encode('CALL_RETRIEVED_EVENT', {
        ...about(call),
        retrievingDeviceId: extensionFor(call),
        localConnectionState: 3,
      }),
  ],
  [900, state('TALKING')],
  [1_300, update(3)],
  [1_600, (call) => cleared(call, aniFor(call))],
  [1_600, (call) => cleared(call, extensionFor(call))],
  [1_600, (call) => codec.encode('CALL_CLEARED_EVENT', about(call))],
  [1_600, state('WORK_READY')],
  [1_600, (call) => codec.encode('END_CALL_EVENT', about(call))],
  [1_800, state('AVAILABLE')],
];

export class SiteFeed extends CtiFeed {
  calls = 0;
  callEvents = 0;
  rings = 0;
  /** Each agent's last state. */
  readonly states = new Map<string, string>();

  constructor() {
    super(AGENTS, false);
  }

  /** Begins calls until there have been `count`, and takes each earlier call as far as it has come by then. */
  advanceTo(count: number): void {
    const frames: Buffer[] = [];
    for (; this.calls + 1 <= count; this.calls++)
      for (const [offset, frameFor] of STEPS) if (offset <= this.calls) frames.push(frameFor(this.calls - offset));
    for (const frame of frames) this.count(frame);
    if (frames.length) this.write(frames);
  }

  private count(frame: Buffer): void {
    const type = codec.typeOf(frame);
    if (type === 'CALL_DELIVERED_EVENT') this.rings++;
    if (type !== 'AGENT_STATE_EVENT') return void this.callEvents++;
    const { agentId = '', agentState } = (codec.decode(frame) as Message<typeof type>).fields;
    this.states.set(agentId, STATES.find((name) => enums.AgentState[`AGENT_STATE_${name}`] === agentState) ?? '');
  }

  protected override configure(): void {
    for (let at = 0; at < SKILL_GROUPS; at += RECORDS_PER_MESSAGE) {
      const records = range(RECORDS_PER_MESSAGE).map((offset) => ({
        peripheralNumber: FIRST_GROUP_NUMBER + at + offset,
        skillGroupSkillTargetId: FIRST_GROUP_ID + at + offset,
        peripheralName: `Group_${at + offset}`,
        fltMrDomainId: 1,
      }));
      this.send('CONFIG_SKILL_GROUP_EVENT', { records });
    }
    super.configure();
  }

  protected override skillGroupNumbersOf(agent: number): number[] {
    return range(GROUPS_PER_AGENT).map((index) => FIRST_GROUP_NUMBER + ((agent + 80 * index) % SKILL_GROUPS));
  }
}
