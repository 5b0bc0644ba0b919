import type { IncomingMessage } from 'node:http';
import type { GraphQLError } from 'graphql';
import type { GraphQLParams } from 'graphql-yoga';
import type { MemoryCharge } from '../../resolvers/budget.js';
import type { Caller } from '../../resolvers/caller.js';
import { apiError, badInput, limitExceeded } from '../../resolvers/errors.js';
import type { Dependencies } from '../dependencies.js';
import { withStatus } from './respond.js';

const tooLarge = (maxBytes: number): GraphQLError =>
  limitExceeded('max-body-bytes', maxBytes, 'The request body has too many bytes.');

/** A server that has mounted the gateway may have read the body already. Express leaves it in `body`. */
function bodyFromHost({ body }: IncomingMessage & { body?: unknown }, maxBytes: number): Buffer | string {
  if (body === undefined)
    throw new Error('The request body was read before the gateway got it. Turn the body parser off for its routes');
  const text = typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  if (Buffer.byteLength(text) > maxBytes) throw withStatus(tooLarge(maxBytes), { status: 413 });
  return text;
}

/** The bytes are charged to the caller as they arrive, since a body that never ends would otherwise cost it nothing. */
function readBody(request: IncomingMessage, maxBytes: number, memory: MemoryCharge): Promise<Buffer> {
  return new Promise<Buffer>((resolve, reject) => {
    let chunks: Buffer[] = [];
    let bytes = 0;
    const refuse = (error: GraphQLError, status: number): void => {
      // The rest of the body is read and discarded, or the client might never see the answer.
      request.removeAllListeners('data').resume();
      chunks = [];
      reject(withStatus(error, { status }));
    };
    const refuseSize = (): void => refuse(tooLarge(maxBytes), 413);
    const refuseCut = (): void => refuse(apiError('BAD_USER_INPUT', 'The request was cut off.'), 400);
    if (Number(request.headers['content-length']) > maxBytes) return refuseSize();
    if (request.destroyed) return refuseCut();
    request.on('data', (chunk: Buffer) => {
      if ((bytes += chunk.length) > maxBytes) return refuseSize();
      try {
        memory.reserve(chunk.length);
        chunks.push(chunk);
      } catch (error) {
        refuse(error as GraphQLError, 429);
      }
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', refuseCut);
  }).finally(() => memory.release());
}

/**
 * Replaces Yoga's POST parsers. Accepting only JSON stops CSRF, since a page can post a form to any site, but not JSON.
 * This parser also has a size limit, and does not quote a malformed body in its error.
 */
export async function parsePost(
  request: IncomingMessage,
  { limits, budget }: Dependencies,
  caller: Caller,
): Promise<GraphQLParams> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw withStatus(apiError('BAD_USER_INPUT', 'Send the request with "Content-Type: application/json".'), {
      status: 415,
    });
  }
  const body = request.readableEnded
    ? bodyFromHost(request, limits.maxBodyBytes)
    : await readBody(request, limits.maxBodyBytes, budget.charge(caller));
  const text = body.toString().replace(/^\uFEFF/, '');
  let params: unknown;
  try {
    params = JSON.parse(text);
  } catch {
    params = undefined;
  }
  if (typeof params === 'object' && params !== null && !Array.isArray(params)) return params;
  throw withStatus(apiError('BAD_USER_INPUT', 'The request body must be one JSON object, with a "query".'), {
    status: 400,
  });
}

/** Replaces Yoga's GET parser, which reports malformed JSON as a server error. */
export function parseGet({ url = '' }: IncomingMessage): GraphQLParams {
  const search = new URLSearchParams(url.replace(/^[^?]*/, ''));
  const json = (field: string): Record<string, unknown> | undefined => {
    try {
      return (JSON.parse(search.get(field) || 'null') as Record<string, unknown> | null) ?? undefined;
    } catch {
      throw withStatus(badInput(field, 'must be a JSON object'), { status: 400 });
    }
  };
  const text = (field: string): string | undefined => search.get(field) || undefined;
  return {
    query: text('query'),
    operationName: text('operationName'),
    variables: json('variables'),
    extensions: json('extensions'),
  };
}
