import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { Framer } from '../../dist/cti/codec/framer.js';
import type { Input, Message, MessageName } from '../../dist/cti/messages/types.js';
import { enums } from '../../dist/cti/values/index.js';
import { agentIdOf, codec, extensionOf } from './script.js';

/** A TCP port from which a server under test reads its events. */
export class Feed {
  address = '';
  protected socket?: Socket;
  private readonly server: Server = createServer({ noDelay: true }, (socket) => {
    this.socket = socket.on('error', () => undefined);
    this.serve(socket);
  });

  async listen(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.address = `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    return this;
  }

  write(chunks: readonly Buffer[]): void {
    this.socket?.write(Buffer.concat(chunks));
  }

  close(): void {
    this.server.close();
    this.socket?.destroy();
  }

  protected serve(socket: Socket): void {
    socket.resume();
  }
}

const TEAM_SIZE = 20;
const STANDING_CALLS = 2 ** 30;

/** The least of a CTI Server that lets the product load: agents in teams, each of whom is on a call if `busy`. */
export class CtiFeed extends Feed {
  constructor(
    private readonly agents: number,
    private readonly busy: boolean,
  ) {
    super();
  }

  /** The gateway checks the phone of an agent who talks with no call, and this server knows nothing of scripted calls. */
  private get state(): number {
    return enums.AgentState[this.busy ? 'AGENT_STATE_TALKING' : 'AGENT_STATE_NOT_READY'];
  }

  protected override serve(socket: Socket): void {
    const framer = new Framer();
    socket.on('data', (chunk: Buffer) => {
      socket.cork();
      framer.push(chunk, (frame) => this.answer(codec.decode(frame) as Message));
      socket.uncork();
    });
  }

  protected send<N extends MessageName>(type: N, fields: Input<N>): void {
    this.socket?.write(codec.encode(type, fields));
  }

  private answer({ type, fields }: Message): void {
    const leg = (agent: number, device: string): object => ({
      callConnectionCallId: STANDING_CALLS + agent,
      callConnectionDeviceIdType: 0,
      callConnectionDeviceId: device,
    });
    if (type === 'OPEN_REQ')
      this.send('OPEN_CONF', { ...fields, servicesGranted: fields.servicesRequested, peripheralOnline: true });
    else if (type === 'HEARTBEAT_REQ') this.send('HEARTBEAT_CONF', fields);
    else if (type === 'CONFIG_REQUEST_EVENT') this.configure();
    else if (type === 'QUERY_AGENT_STATE_REQ') {
      const extension = extensionOf(Number(fields.agentId) - Number(agentIdOf(0)));
      const skillGroups = [
        { skillGroupNumber: 100, skillGroupId: 5000, skillGroupPriority: 0, skillGroupState: this.state },
      ];
      this.send('QUERY_AGENT_STATE_CONF', {
        ...fields,
        agentState: this.state,
        agentExtension: extension,
        agentInstrument: extension,
        skillGroups,
      });
    } else if (type === 'SNAPSHOT_DEVICE_REQ') {
      const agent = Number(fields.agentInstrument) - Number(extensionOf(0));
      this.send('SNAPSHOT_DEVICE_CONF', { ...fields, calls: this.busy ? [leg(agent, extensionOf(agent))] : [] });
    } else if (type === 'SNAPSHOT_CALL_REQ' && fields.connectionCallId >= STANDING_CALLS) {
      const agent = fields.connectionCallId - STANDING_CALLS;
      const devices = ['2025550100', extensionOf(agent)].map((device, index) => ({
        ...leg(agent, device),
        callDeviceType: index ? 0 : 75,
        callDeviceId: device,
        callDeviceConnectionState: 3,
      }));
      this.send('SNAPSHOT_CALL_CONF', {
        ...fields,
        callType: 2,
        ani: '2025550100',
        callVariable1: `ACC-${agent}`,
        devices,
      });
    }
  }

  protected skillGroupNumbersOf?(agent: number): number[];

  protected configure(): void {
    const ids = Array.from({ length: this.agents }, (_, index) => agentIdOf(index));
    for (let at = 0; at < ids.length; at += 10) {
      this.send('CONFIG_AGENT_EVENT', {
        records: ids.slice(at, at + 10).map((loginId, offset) => ({
          loginId,
          firstName: 'Agent',
          lastName: loginId,
          skills: this.skillGroupNumbersOf?.(at + offset).map((fltSkillGroupNumber) => ({ fltSkillGroupNumber })),
        })),
      });
    }
    for (let at = 0; at < ids.length; at += TEAM_SIZE) {
      const agents = ids
        .slice(at, at + TEAM_SIZE)
        .map((atcAgentId) => ({ atcAgentId, agentFlags: 0, atcAgentState: this.state, atcStateDuration: at }));
      this.send('AGENT_TEAM_CONFIG_EVENT', {
        peripheralId: 5000,
        teamId: 5000 + at,
        agentTeamName: `Team_${at}`,
        configOperation: 1,
        agents,
      });
    }
    this.send('CONFIG_END_EVENT', {});
  }
}
