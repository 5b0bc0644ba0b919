import { IncomingMessage } from 'node:http';

/**
 * Node gives every request with an `Upgrade` header to the WebSocket handler, and it asks this property. Java's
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
