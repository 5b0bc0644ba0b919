import type { GraphQLFormattedError } from 'graphql';
import { type Client, CloseCode, createClient } from 'graphql-ws';
import { answerError, ClientError, networkError } from './errors.js';
import type { Token } from './token.js';

/** A socket that has gone silent, as after a laptop's sleep, gives no sign of it unless it is asked. */
const PING_MS = 10_000;
const ANSWER_MS = 15_000;
const MESSAGE_TOO_BIG = 1009;

export interface Socket {
  readonly client: Client;
  /** How to end each subscription that is running, or waits to try again. */
  readonly endings: Set<() => void>;
  isClosed: boolean;
  close(): void;
}

/** One WebSocket for all subscriptions. It does not retry, since that would resume from the first cursor. */
export function openSocket(url: string, token: Token, webSocketImpl: unknown): Socket {
  let onRefusal: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const heard = (): void => clearTimeout(timer);
  const expectAnswer = (): void => {
    heard();
    timer = setTimeout(() => client.terminate(), ANSWER_MS);
  };
  const client = createClient({
    url,
    webSocketImpl,
    retryAttempts: 0,
    keepAlive: PING_MS,
    async connectionParams() {
      const { headers, refused } = await token.take();
      onRefusal = refused;
      return headers;
    },
    on: {
      connecting: expectAnswer,
      ping: (wasReceived) => wasReceived || expectAnswer(),
      message: heard,
      closed(event) {
        heard();
        if ((event as { code?: CloseCode }).code === CloseCode.Forbidden) onRefusal?.();
      },
    },
  });
  return {
    client,
    endings: new Set(),
    isClosed: false,
    close() {
      this.isClosed = true;
      for (const end of [...this.endings]) end();
      client.terminate();
    },
  };
}

/** graphql-ws reports an operation's errors, a close event, or whatever the socket threw. */
export function socketError(failure: unknown): ClientError {
  if (Array.isArray(failure)) return answerError(failure as GraphQLFormattedError[]);
  const { code, reason, message } = failure as { code?: number; reason?: string; message?: string };
  if (code === Number(CloseCode.Forbidden)) return new ClientError('UNAUTHENTICATED', reason ?? '');
  if (code === MESSAGE_TOO_BIG) return new ClientError('LIMIT_EXCEEDED', 'A subscription is over --max-body-bytes.');
  return networkError(reason || message || 'the connection was lost');
}
