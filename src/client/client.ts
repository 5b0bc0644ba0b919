import { checkFeed, type Document, hasCursors, readOperation, type Variables } from './documents.js';
import { ClientError } from './errors.js';
import { events, type EventsOptions } from './events.js';
import { ResumableSubscription, FROM_A_SNAPSHOT } from './subscription.js';
import { type LiveList, liveList } from './live-list.js';
import { request, type RequestOptions } from './requests.js';
import { openSocket } from './socket.js';
import { Token, type TokenSource } from './token.js';

export interface ClientOptions {
  /** The gateway's endpoint, such as https://cti.example.com/graphql. In a browser it may be relative to the page. */
  readonly url: string;
  /** An API key or a JWT, or a function that gives one. The function is called again when its token is refused. */
  readonly token?: TokenSource;
  /** How long a request goes on trying. The default is 30 s. */
  readonly timeoutMs?: number;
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
  /** Ends every list and loop. Requests that are on their way go on. */
  close(): void;
}

export function createClient({ url, token: source, timeoutMs, webSocketImpl }: ClientOptions): Client {
  const { href } = new URL(url, (globalThis as { location?: { href: string } }).location?.href);
  const token = new Token(source);
  const socket = openSocket(href.replace(/^http/, 'ws'), token, webSocketImpl);

  const client = {
    request: async (document: string | object, variables?: object, options: RequestOptions = {}) =>
      request(href.replace(/^ws/, 'http'), token, readOperation(document), variables, { timeoutMs, ...options }),

    watch(document: string | object, variables?: object) {
      const operation = readOperation(document);
      return liveList(
        checkFeed(operation, 'watch'),
        (listener) => new ResumableSubscription(socket, operation, variables, FROM_A_SNAPSHOT, listener),
      );
    },

    events(document: string | object, variables?: { after?: string }, options: EventsOptions = {}) {
      const operation = readOperation(document);
      if (operation.type !== 'subscription') throw new ClientError('BAD_DOCUMENT', 'events needs a subscription.');
      if (hasCursors(operation)) checkFeed(operation, 'events');
      const after = options.after ?? variables?.after ?? undefined;
      return events((listener) => new ResumableSubscription(socket, operation, variables, after, listener), options);
    },

    close: () => socket.close(),
  };
  return client as Client;
}
