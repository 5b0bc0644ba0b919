import type { GraphQLError } from 'graphql';
import { limitExceeded } from '../resolvers/errors.js';

/** Counts the connections that stay open, WebSockets and SSE streams alike. */
export class SocketCount {
  open = 0;

  constructor(private readonly max: number) {}

  /** The error to refuse another with, when there is no room for one. */
  get refusal(): GraphQLError | undefined {
    return this.open < this.max
      ? undefined
      : limitExceeded('max-sockets', this.max, 'Too many WebSockets and SSE streams are open.');
  }

  track(connection: { once(event: 'close', listener: () => void): unknown }): void {
    this.open++;
    connection.once('close', () => this.open--);
  }
}
