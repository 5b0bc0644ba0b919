import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';

const PING_INTERVAL_MS = 30_000;

/** Drops a peer that has neither answered a ping nor read anything for two intervals. */
export function keepAlive(webSocket: WebSocket, socket: Duplex): void {
  let silentIntervals = 0;
  const heard = (): number => (silentIntervals = 0);
  webSocket.on('pong', heard);
  socket.on('drain', heard);
  const timer = setInterval(() => (++silentIntervals > 2 ? webSocket.terminate() : webSocket.ping()), PING_INTERVAL_MS);
  webSocket.once('close', () => clearInterval(timer));
}
