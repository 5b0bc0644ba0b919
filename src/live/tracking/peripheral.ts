import type { Fields } from '../../cti/messages/types.js';
import { unlistedPeripheral } from '../../cti/session/peripherals.js';
import { enums, masks } from '../../cti/values/index.js';

const { SYS_PERIPHERAL_ONLINE, SYS_PERIPHERAL_OFFLINE, SYS_PERIPHERAL_GATEWAY_OFFLINE } = enums.SystemEventID;

/** Whether the event says that the peripheral is online. Undefined if it is about something else. */
export function isOnlineIn(
  { systemEventId, systemEventArg1 }: Fields<'SYSTEM_EVENT'>,
  peripheralId: number,
): boolean | undefined {
  const says = systemEventId === SYS_PERIPHERAL_ONLINE || systemEventId === SYS_PERIPHERAL_OFFLINE;
  return says && systemEventArg1 === peripheralId ? systemEventId === SYS_PERIPHERAL_ONLINE : undefined;
}

/** Whether the events of our peripheral can reach one session. */
export class Peripheral {
  isOnline?: boolean;
  pgStatus: number;
  private isGatewayOffline = false;
  private readonly unlisted?: string;

  constructor(
    private readonly id: number,
    confirmation: Fields<'OPEN_CONF'>,
  ) {
    // False in OPEN_CONF may be about another peripheral of the PG, so only our SYSTEM_EVENT can say "offline".
    this.isOnline = confirmation.peripheralOnline || undefined;
    this.pgStatus = confirmation.pgStatus;
    this.unlisted = unlistedPeripheral(id, confirmation)?.join('. ');
  }

  note(event: Fields<'SYSTEM_EVENT'>): void {
    this.pgStatus = event.pgStatus;
    this.isOnline = isOnlineIn(event, this.id) ?? this.isOnline;
    this.isGatewayOffline = event.systemEventId === SYS_PERIPHERAL_GATEWAY_OFFLINE;
  }

  /** The reason why no events can come for calls, if there is one. */
  get problem(): string | undefined {
    return this.taskProblem ?? (this.isOnline === false ? `Peripheral ${this.id} is offline.` : undefined);
  }

  /** The reason why none can come for tasks either. Chats and emails go on while only the voice peripheral is offline. */
  get taskProblem(): string | undefined {
    if (this.unlisted) return this.unlisted;
    const isDown = this.isGatewayOffline || (this.pgStatus & masks.PGStatus.PGS_OPC_DOWN) !== 0;
    return isDown ? 'The peripheral gateway reports PGS_OPC_DOWN, so the CTI Server can send no events.' : undefined;
  }
}
