// A CRM's side of a webhook: it logs each call once.
import { createServer, type Server } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

/** What the subscription in webhook.yaml selects. */
export interface LoggedCall {
  readonly id: string;
  readonly agentId: string;
  readonly customerNumber: string | null;
  readonly outcome: string;
  readonly talkSeconds: number;
  readonly data: { readonly wrapUp: string | null };
}

const MAX_BODY_BYTES = 1024 * 1024;

/** A call can be delivered again, so `save` must do nothing for an `id` that it has. */
export function callLogServer(secret: string, save: (call: LoggedCall) => Promise<void> | void): Server {
  const webhook = new Webhook(secret);
  const take = async (body: string, headers: Record<string, string>): Promise<number> => {
    let result: { data: { callRecordAdded: { record: LoggedCall } } };
    try {
      result = webhook.verify(body, headers) as typeof result;
    } catch {
      return 401;
    }
    // The gateway moves on at a 2xx, so that comes only once the call is safe.
    await save(result.data.callRecordAdded.record);
    return 204;
  };
  return createServer((request, response) => {
    if (!(Number(request.headers['content-length']) <= MAX_BODY_BYTES)) return void response.writeHead(413).end();
    void text(request)
      .then((body) => take(body, request.headers as Record<string, string>))
      .catch(() => 503)
      .then((status) => response.writeHead(status).end());
  });
}
