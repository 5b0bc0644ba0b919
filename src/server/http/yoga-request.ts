import type { IncomingHttpHeaders } from 'node:http';
import type { Pipeline } from '../../graphql/pipeline.js';

export const GRAPHQL_PATH = '/graphql';

/**
 * The request as Yoga and its plugins see it. It has no body, since we read that ourselves, and no prefix in its path,
 * since Yoga would take that for another route.
 */
export function yogaRequest({ yoga }: Pipeline, method: string, headers: IncomingHttpHeaders, search = ''): Request {
  const host = /^[\w.:[\]-]+$/.test(headers.host ?? '') ? headers.host : 'localhost';
  return new yoga.fetchAPI.Request(`http://${host}${GRAPHQL_PATH}${search}`, {
    method,
    headers: headers as Record<string, string>,
  });
}
