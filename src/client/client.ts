import type { WebSocketClass } from './connection.js';
import { checkFeed, type Document, hasCursors, readOperation, subjectsOf, type Variables } from './documents.js';
import { Endpoint } from './endpoint.js';
import { ClientError } from './errors.js';
import { events, type EventsOptions } from './events.js';
import { type LiveList, liveList } from './live-list.js';
import { MutationOrder } from './order.js';
import { Request, type RequestOptions } from './requests.js';
import { Socket } from './socket.js';
import { ResumableSubscription, type Shared } from './subscription.js';
import type { TokenSource } from './token.js';

export interface ClientOptions {
  /** The gateway's endpoint, such as https://cti.example.com/graphql. In a browser it may be relative to the page. */
  readonly url: string;
  /** An API key or a JWT, or a function that gives one. The function is called again when its token is refused. */
  readonly token?: TokenSource;
  /** How long a request goes on trying. The default is 30 s. */
  readonly timeoutMs?: number;
  /** How long the gateway, or the token function, may be silent before the client tries anew. The default is 15 s. */
  readonly silenceMs?: number;
  readonly webSocketImpl?: unknown;
}

type Untyped = Record<string, unknown>;

/** The one field of a subscription's result. */
export type EventOf<Result> = string extends keyof Result
  ? Untyped
  : NonNullable<Result[Exclude<keyof Result, '__typename'>]>;

type WithId<Event> = Extract<Event[Exclude<keyof Event, 'mergedCall'>], { id: string }>;
export type ItemOf<Result> = string extends keyof Result ? Untyped & { id: string } : WithId<EventOf<Result>>;

/** The variables may be left out when the operation needs none. */
type Rest<V, Options = never> =
  Record<string, never> extends V ? [variables?: V, options?: Options] : [variables: V, options?: Options];

export interface Client {
  /** Runs a query or a mutation, and gives its data. A mutation runs at most once, however often it is tried. */
  request<Result = Untyped, V = Variables>(
    document: Document<Result, V>,
    ...rest: Rest<NoInfer<V>, RequestOptions>
  ): Promise<Result>;
  /** Keeps a list of calls, agents or tasks equal to the gateway's. */
  watch<Result = Untyped, V = Variables>(
    document: Document<Result, V>,
    ...rest: Rest<NoInfer<V>>
  ): LiveList<ItemOf<Result>>;
  /** Gives each event of a subscription once and in order, across reconnections. */
  events<Result = Untyped, V = Variables>(
    document: Document<Result, V>,
    ...rest: Rest<NoInfer<V>, EventsOptions>
  ): AsyncGenerator<EventOf<Result>, void>;
  /** The gateway's time, in the form of `Date.now()`. Until the gateway has answered, it is this machine's. */
  now(): number;
  /** Ends every list and loop. Requests that are on their way go on. */
  close(): void;
}

export function createClient({ url, token, timeoutMs, silenceMs = 15_000, webSocketImpl }: ClientOptions): Client {
  if (!(silenceMs > 0)) throw new ClientError('BAD_USER_INPUT', 'silenceMs must be a number above 0.');
  const endpoint = new Endpoint(url, token, silenceMs);
  const WebSocket = (webSocketImpl ?? (globalThis as { WebSocket?: unknown }).WebSocket) as WebSocketClass | undefined;
  const shared: Shared = { socket: new Socket(endpoint, WebSocket), silenceMs, running: new Set(), isClosed: false };
  const order = new MutationOrder();

  const client = {
    async request(document: string | object, variables?: object, options: RequestOptions = {}) {
      const operation = readOperation(document);
      const request = new Request(endpoint, operation, variables, {
        ...options,
        timeoutMs: options.timeoutMs ?? timeoutMs,
      });
      if (operation.type !== 'mutation') return request.run();
      return order.add(subjectsOf(operation, variables), (turn) => request.run(turn));
    },

    watch(document: string | object, variables?: object) {
      const operation = readOperation(document);
      return liveList(
        checkFeed(operation, 'watch'),
        (listener) => new ResumableSubscription(shared, { operation, variables, isList: true }, listener),
      );
    },

    events(document: string | object, variables?: { after?: string }, options: EventsOptions = {}) {
      const operation = readOperation(document);
      if (operation.type !== 'subscription') throw new ClientError('BAD_DOCUMENT', 'events needs a subscription.');
      if (hasCursors(operation)) checkFeed(operation, 'events');
      const after = options.after ?? variables?.after ?? undefined;
      return events(
        (listener) => new ResumableSubscription(shared, { operation, variables, after }, listener),
        options,
      );
    },

    now: () => endpoint.clock.now(),

    close() {
      shared.isClosed = true;
      for (const subscription of [...shared.running]) subscription.abort();
    },
  };
  return client as Client;
}
