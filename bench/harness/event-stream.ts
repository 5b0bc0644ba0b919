import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { API_KEY } from './server-process.js';
import type { OnResult } from './subscriber.js';

/** Subscribes over SSE, and resolves once the stream has begun. */
export async function openEventStream(url: string, query: string, onResult: OnResult): Promise<{ close(): void }> {
  const headers = {
    accept: 'text/event-stream',
    'content-type': 'application/json',
    authorization: `Bearer ${API_KEY}`,
  };
  const sent = request(url, { method: 'POST', headers, agent: false }).end(JSON.stringify({ query }));
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  let rest: Buffer = Buffer.alloc(0);
  response.on('error', () => undefined);
  response.on('data', (chunk: Buffer) => {
    const bytes = rest.length ? Buffer.concat([rest, chunk]) : chunk;
    let at = 0;
    for (let end: number; (end = bytes.indexOf('\n\n', at)) >= 0; at = end + 2) {
      const start = bytes.indexOf(0x7b, at);
      if (start >= 0 && start < end) onResult(bytes.subarray(start, end));
    }
    rest = bytes.subarray(at);
  });
  return { close: () => sent.destroy() };
}
