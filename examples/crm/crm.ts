// A CRM's side of the integration: screen pop, click-to-dial, and writing a case number back.
import { type Client, createClient } from 'cti-graphql/client';
import {
  AttachCaseDocument,
  ClickToDialDocument,
  MyCallsDocument,
  type MyCallsSubscription,
} from './operations.generated.js';

export type Call = NonNullable<MyCallsSubscription['callEvents']['call']>;

/** Keep this where it survives a restart. */
export interface Memory {
  cursor?: string;
  /** The latest customers that have popped. */
  popped: string[];
}

export class Crm {
  private readonly client: Client;

  constructor(
    url: string,
    private readonly agentId: string,
    token?: string,
  ) {
    this.client = createClient({ url, token });
  }

  /** Pops once for each customer who reaches the agent, even one who came while this was away, until `signal` stops it. */
  async popScreens(memory: Memory, pop: (call: Call) => void, save: () => void, signal: AbortSignal): Promise<void> {
    const { agentId } = this;
    for await (const { cursor, call } of this.client.events(
      MyCallsDocument,
      { agentId },
      { after: memory.cursor, signal },
    )) {
      if (call?.screenPop && !memory.popped.includes(call.screenPop)) {
        memory.popped = [...memory.popped.slice(-20), call.screenPop];
        pop(call);
      }
      memory.cursor = cursor;
      save();
    }
  }

  /** `clickId` names the click. However often this is repeated with it, the customer is dialled once. */
  async clickToDial(to: string, clickId: string): Promise<string | undefined> {
    return (await this.client.request(ClickToDialDocument, { agentId: this.agentId, to, clickId })).makeCall?.call?.id;
  }

  /** The number travels with the call, to whoever it is transferred to, and into its record. */
  async attachCase(callId: string, caseNumber: string): Promise<void> {
    await this.client.request(AttachCaseDocument, { callId, caseNumber });
  }
}
