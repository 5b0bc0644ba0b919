/** Internal type. DO NOT USE DIRECTLY. */
type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
/** Internal type. DO NOT USE DIRECTLY. */
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
import type { DocumentTypeDecoration } from '@graphql-typed-document-node/core';
/** What a call event tells. */
export type CallEventKind =
  /** The switch has begun the call. */
  | 'BEGAN'
  /** The last party has left. */
  | 'CLEARED'
  /** A party has brought another in. */
  | 'CONFERENCED'
  /** One party has left. */
  | 'CONNECTION_CLEARED'
  /** The call's data or number has changed, or has been fetched. */
  | 'DATA_UPDATED'
  /** A phone rings. To pop a screen, go by `Call.screenPop`, since a customer can also arrive without this event. */
  | 'DELIVERED'
  /** The call has left such a queue. */
  | 'DEQUEUED'
  /** The call has been taken away from where it rang. */
  | 'DIVERTED'
  /** The call is over. Only wrap-up data may follow. */
  | 'ENDED'
  /** A party has answered. */
  | 'ESTABLISHED'
  /** The call did not go through. */
  | 'FAILED'
  /** The agent's greeting has ended. */
  | 'GREETING_ENDED'
  /** The agent's greeting has failed. */
  | 'GREETING_FAILED'
  /** The agent's greeting has started. */
  | 'GREETING_STARTED'
  /** A party has put the call on hold. */
  | 'HELD'
  /** An audio stream has started. */
  | 'MEDIA_STARTED'
  /** An audio stream has stopped. */
  | 'MEDIA_STOPPED'
  /** A phone has dialled. */
  | 'ORIGINATED'
  /** The parties or their allowed actions have changed through another call, or have been fetched. */
  | 'PARTIES_UPDATED'
  /** Nothing has happened, and here is a fresh cursor. */
  | 'PROGRESS'
  /** The call has joined a queue of the peripheral. */
  | 'QUEUED'
  /** An outbound call has left for another network. */
  | 'REACHED_NETWORK'
  /** Network recording has ended. */
  | 'RECORDING_ENDED'
  /** Network recording has failed. */
  | 'RECORDING_FAILED'
  /** Network recording has started. */
  | 'RECORDING_STARTED'
  /** Forget everything. A snapshot follows. */
  | 'RESET'
  /** A party has taken the call off hold. */
  | 'RETRIEVED'
  /** The router has chosen an agent. The call usually rings next. */
  | 'ROUTED'
  /** The routed call will not arrive. */
  | 'ROUTING_ABORTED'
  /** A phone has dial tone. */
  | 'SERVICE_INITIATED'
  /** One item as it is now, between RESET and SYNCED. */
  | 'SNAPSHOT'
  /** The snapshot is complete, and changes follow. */
  | 'SYNCED'
  /** A party has handed the call on, and left. */
  | 'TRANSFERRED';

export type MyCallsSubscriptionVariables = Exact<{
  agentId: string;
  after?: string | null | undefined;
}>;


export type MyCallsSubscription = { callEvents: { kind: CallEventKind, cursor: string, matches: boolean, call: { id: string, screenPop: string | null, customerNumber: string | null, outbound: { isReservation: boolean, accountNumber: string | null } | null, data: { account: string | null } } | null } };

export type ClickToDialMutationVariables = Exact<{
  agentId: string;
  to: string;
  clickId: string;
}>;


export type ClickToDialMutation = { makeCall: { call: { id: string } | null } | null };

export type AttachCaseMutationVariables = Exact<{
  callId: string;
  caseNumber: string;
}>;


export type AttachCaseMutation = { setCallData: { settled: boolean } | null };

export class TypedDocumentString<TResult, TVariables>
  extends String
  implements DocumentTypeDecoration<TResult, TVariables>
{
  __apiType?: NonNullable<DocumentTypeDecoration<TResult, TVariables>['__apiType']>;
  private value: string;
  public __meta__?: Record<string, any> | undefined;

  constructor(value: string, __meta__?: Record<string, any> | undefined) {
    super(value);
    this.value = value;
    this.__meta__ = __meta__;
  }

  override toString(): string & DocumentTypeDecoration<TResult, TVariables> {
    return this.value;
  }
}

export const MyCallsDocument = new TypedDocumentString(`
    subscription MyCalls($agentId: ID!, $after: String) {
  callEvents(
    filter: {agentIds: [$agentId]}
    snapshot: true
    after: $after
    progress: true
  ) {
    kind
    cursor
    matches
    call {
      id
      screenPop(agentId: $agentId)
      customerNumber
      outbound {
        isReservation
        accountNumber
      }
      data {
        account: variable(number: 1)
      }
    }
  }
}
    `) as unknown as TypedDocumentString<MyCallsSubscription, MyCallsSubscriptionVariables>;
export const ClickToDialDocument = new TypedDocumentString(`
    mutation ClickToDial($agentId: ID!, $to: String!, $clickId: String!) {
  makeCall(input: {agentId: $agentId, to: $to, idempotencyKey: $clickId}) {
    call {
      id
    }
  }
}
    `) as unknown as TypedDocumentString<ClickToDialMutation, ClickToDialMutationVariables>;
export const AttachCaseDocument = new TypedDocumentString(`
    mutation AttachCase($callId: ID!, $caseNumber: String!) {
  setCallData(
    input: {callId: $callId, data: {variables: [{number: 3, value: $caseNumber}]}}
  ) {
    settled
  }
}
    `) as unknown as TypedDocumentString<AttachCaseMutation, AttachCaseMutationVariables>;