import { IncomingMessage } from 'node:http';

/**
 * Hides every `Upgrade` offer but WebSocket's, since Node would give them all to the WebSocket handler. Java's
 * HttpClient and `curl --http2` offer HTTP/2 that way, and go on in HTTP/1.1 if the offer is ignored.
 */
export class IncomingRequest extends IncomingMessage {
  declare private asksToUpgrade: boolean;

  get upgrade(): boolean {
    return this.asksToUpgrade && (this.method === 'CONNECT' || /^websocket$/i.test(this.headers.upgrade ?? ''));
  }

  set upgrade(asks: boolean) {
    this.asksToUpgrade = asks;
  }
}
