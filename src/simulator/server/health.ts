import { enums, masks } from '../../cti/values/index.js';
import { VOICE } from '../centre/roster.js';
import type { OutgoingMessage, World } from '../centre/world.js';
import { Refusal } from '../refusal.js';

const { PGS_OPC_DOWN, PGS_PERIPHERAL_OFFLINE } = masks.PGStatus;
const BUSY_REFUSALS = [
  () => Refusal.control('CF_REQUESTS_ON_DEVICE_EXCEEDED_REJECTION'),
  () => Refusal.control('CF_GENERIC_PERFORMANCE_MANAGEMENT'),
  () => Refusal.control('CF_RC_SERVICE_INACTIVATE_PIM'),
  () => Refusal.status('E_CTI_JTAPI_CCM_PROBLEM'),
];

/** How the peripheral gateway behind the CTI Server is doing. */
export class Health {
  isPeripheralOnline = true;
  isOpcDown = false;
  isBusy = false;
  private refusals = 0;

  constructor(private readonly world: World) {}

  get pgStatus(): number {
    return (this.isOpcDown ? PGS_OPC_DOWN : 0) | (this.isPeripheralOnline ? 0 : PGS_PERIPHERAL_OFFLINE);
  }

  get sendsEvents(): boolean {
    return this.pgStatus === 0;
  }

  /** Whether an event gets through now. Chats and emails go on while only the voice peripheral is offline. */
  sends({ fields: { mrdId = VOICE.id } }: OutgoingMessage): boolean {
    return this.sendsEvents || (!this.isOpcDown && mrdId !== VOICE.id);
  }

  /** Throws if such a request cannot be carried out now. */
  admit(type: string): void {
    if (!this.sendsEvents) throw Refusal.control('CF_RESOURCE_OUT_OF_SERVICE');
    const refusal =
      this.isBusy && /^(QUERY|SNAPSHOT)_/.test(type) && BUSY_REFUSALS[this.refusals++ % BUSY_REFUSALS.length];
    if (refusal) throw refusal();
  }

  announcement(): OutgoingMessage {
    const peripheralEvent = this.isPeripheralOnline ? 'SYS_PERIPHERAL_ONLINE' : 'SYS_PERIPHERAL_OFFLINE';
    const fields = {
      pgStatus: this.pgStatus,
      icmCentralControllerTime: Math.floor(this.world.now / 1000),
      systemEventId: enums.SystemEventID[this.isOpcDown ? 'SYS_PERIPHERAL_GATEWAY_OFFLINE' : peripheralEvent],
      systemEventArg1: this.isOpcDown ? 0 : this.world.peripheralId,
      eventDeviceType: enums.DeviceIDType.DEVID_NONE,
    };
    return { type: 'SYSTEM_EVENT', fields };
  }
}
