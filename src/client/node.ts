// Node 20 has no WebSocket of its own.
import WebSocket from 'ws';
import { type Client, type ClientOptions, createClient as create } from './client.js';

export * from './index.js';

export const createClient = (options: ClientOptions): Client =>
  create({ ...options, webSocketImpl: options.webSocketImpl ?? WebSocket });
