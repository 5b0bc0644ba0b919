import type { ServerResponse } from 'node:http';
import { GraphQLError } from 'graphql';

const JSON_TYPE = 'application/json; charset=utf-8';

export function respond(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': JSON_TYPE }).end(JSON.stringify(body));
}

export const refuse = (response: ServerResponse, status: number, error: GraphQLError): void =>
  respond(response, status, { errors: [error] });

export interface HttpStatus {
  readonly status: number;
  readonly spec?: true;
  readonly headers?: Record<string, string>;
}

/**
 * Tells Yoga the status for an error. With `spec`, a client that accepts only plain JSON gets 200, as the specification
 * says.
 */
export const withStatus = (error: GraphQLError, http: HttpStatus): GraphQLError =>
  new GraphQLError(error.message, {
    source: error.source,
    positions: error.positions,
    path: error.path,
    extensions: { ...error.extensions, http },
  });
