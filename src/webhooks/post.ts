// One HTTP request, with a deadline and a bound on its answer.

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: string;
}

export interface Request {
  readonly url: string;
  readonly headers: Headers;
  readonly body: string;
  readonly timeoutSeconds: number;
  readonly signal: AbortSignal;
}

export type Post = (request: Request) => Promise<Answer>;

const MAX_ANSWER_BYTES = 64 * 1024;

/** A body that is too long, or breaks off, is given as far as it was read. */
async function textOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  try {
    for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      if ((bytes += chunk.length) > MAX_ANSWER_BYTES) break;
    }
  } catch {
    // The status has come, and that is what counts.
  }
  return Buffer.concat(chunks).toString();
}

/** The function that it gives follows no redirect, and rejects with the cause if no answer comes. */
export const postWith =
  (send: typeof fetch): Post =>
  async ({ url, headers, body, timeoutSeconds, signal }) => {
    signal.throwIfAborted();
    const request = new AbortController();
    const abort = (): void => request.abort(new Error(`no answer came within ${timeoutSeconds} s`));
    const timer = setTimeout(abort, timeoutSeconds * 1000);
    signal.addEventListener('abort', abort);
    try {
      const response = await send(url, { method: 'POST', headers, body, redirect: 'manual', signal: request.signal });
      return { status: response.status, headers: response.headers, body: await textOf(response) };
    } catch (error) {
      let cause = error as Error;
      while (cause.cause instanceof Error) cause = cause.cause;
      throw cause;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  };
