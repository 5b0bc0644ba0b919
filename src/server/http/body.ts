import type { IncomingMessage } from 'node:http';
import type { GraphQLParams } from 'graphql-yoga';
import { apiError, badInput, limitExceeded } from '../../resolvers/errors.js';
import { withStatus } from './respond.js';

function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const refuse = (): void => {
      // The rest of the body is read and discarded, or the client might never see the answer.
      request.removeAllListeners('data').resume();
      reject(
        withStatus(limitExceeded('max-body-bytes', maxBytes, 'The request body has too many bytes.'), { status: 413 }),
      );
    };
    if (Number(request.headers['content-length']) > maxBytes) return refuse();
    request.on('data', (chunk: Buffer) => ((bytes += chunk.length) > maxBytes ? refuse() : chunks.push(chunk)));
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () =>
      reject(withStatus(apiError('BAD_USER_INPUT', 'The request was cut off.'), { status: 400 })),
    );
  });
}

/**
 * Replaces Yoga's POST parsers. Accepting only JSON stops CSRF, since a page can post a form to any site, but not JSON.
 * This parser also has a size limit, and does not quote a malformed body in its error.
 */
export async function parsePost(request: IncomingMessage, maxBytes: number): Promise<GraphQLParams> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw withStatus(apiError('BAD_USER_INPUT', 'Send the request with "Content-Type: application/json".'), {
      status: 415,
    });
  }
  const text = (await readBody(request, maxBytes)).toString().replace(/^\uFEFF/, '');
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

const isMapOrNone = (value: unknown): boolean => typeof (value ?? {}) === 'object' && !Array.isArray(value);

/** Whether Yoga would accept the parameters. */
export const isWellFormed = ({ query, operationName, variables, extensions, ...others }: GraphQLParams): boolean =>
  typeof query === 'string' &&
  typeof (operationName ?? '') === 'string' &&
  isMapOrNone(variables) &&
  isMapOrNone(extensions) &&
  !Object.keys(others).length;
