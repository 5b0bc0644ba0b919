// A CRM's side of the integration: screen pop, click-to-dial, and writing a case number back.
import { setTimeout as sleep } from 'node:timers/promises';
import type { DocumentTypeDecoration } from '@graphql-typed-document-node/core';
import { createClient, type FormattedExecutionResult } from 'graphql-ws';
import WebSocket from 'ws';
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
  /** The latest calls that have popped. */
  popped: string[];
}

const RETRY_MS = 500;

export class Crm {
  private readonly headers: Record<string, string>;

  constructor(
    private readonly url: string,
    private readonly agentId: string,
    token?: string,
  ) {
    this.headers = token ? { authorization: `Bearer ${token}` } : {};
  }

  /** Pops once for each call that rings the agent, even one that rang while this was away, until `signal` stops it. */
  async popScreens(memory: Memory, pop: (call: Call) => void, save: () => void, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      // The client's own retry would subscribe again with the first cursor, so this loop does the retrying.
      const url = this.url.replace(/^http/, 'ws');
      const socket = createClient({ url, webSocketImpl: WebSocket, connectionParams: this.headers, retryAttempts: 0 });
      const variables = { agentId: this.agentId, after: memory.cursor };
      const events = socket.iterate<MyCallsSubscription>({ query: MyCallsDocument.toString(), variables });
      const stop = (): void => void events.return?.();
      signal.addEventListener('abort', stop);
      try {
        for await (const { data, errors } of events) {
          if (!data) throw new Error(errors?.[0]?.message);
          const { cursor, call } = data.callEvents;
          // Going by the state, and not by the kind of event, also catches a call that only a snapshot shows.
          const isRinging = call?.parties.some(
            ({ agent, state }) => agent?.id === this.agentId && state === 'ALERTING',
          );
          if (call && isRinging && !memory.popped.includes(call.id)) {
            memory.popped = [...memory.popped.slice(-20), call.id];
            pop(call);
          }
          memory.cursor = cursor;
          save();
        }
      } catch (error) {
        const { message, reason } = [error].flat()[0] as { message?: string; reason?: string };
        console.error(`The stream has ended, and will be resumed: ${message || reason || 'the connection was lost'}`);
        await sleep(RETRY_MS);
      }
      signal.removeEventListener('abort', stop);
    }
  }

  /** `clickId` names the click. However often this is tried or repeated with it, the customer is dialled once. */
  async clickToDial(to: string, clickId: string, triesLeft = 5): Promise<string | undefined> {
    try {
      return (await this.send(ClickToDialDocument, { agentId: this.agentId, to, clickId })).makeCall?.call?.id;
    } catch (error) {
      const isWorthRetrying = error instanceof TypeError || (error as Error).cause === 'CTI_UNAVAILABLE';
      if (!isWorthRetrying || !triesLeft) throw error;
      await sleep(RETRY_MS);
      return this.clickToDial(to, clickId, triesLeft - 1);
    }
  }

  /** The number travels with the call, to whoever it is transferred to, and into its record. */
  async attachCase(callId: string, caseNumber: string): Promise<void> {
    await this.send(AttachCaseDocument, { callId, caseNumber });
  }

  private async send<Result, Variables>(
    query: DocumentTypeDecoration<Result, Variables>,
    variables: Variables,
  ): Promise<Result> {
    const headers = { ...this.headers, 'content-type': 'application/json' };
    const response = await fetch(this.url, { method: 'POST', headers, body: JSON.stringify({ query, variables }) });
    const { data, errors } = (await response.json()) as FormattedExecutionResult<Result>;
    if (errors || !data) throw new Error(errors?.[0]?.message, { cause: errors?.[0]?.extensions?.code });
    return data;
  }
}
