import type { ServerResponse } from 'node:http';
import { type ExecutionResult, GraphQLError } from 'graphql';

export const JSON_TYPE = 'application/json; charset=utf-8';

export function respond(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': JSON_TYPE }).end(JSON.stringify(body));
}

export const refuse = (response: ServerResponse, status: number, error: GraphQLError): void =>
  respond(response, status, { errors: [error] });

/**
 * Tells Yoga the status for an error. With `spec`, a client that accepts only plain JSON gets 200, as the specification
 * says.
 */
export const withStatus = (
  error: GraphQLError,
  http: { status: number; spec?: true; headers?: Record<string, string> },
): GraphQLError =>
  new GraphQLError(error.message, {
    source: error.source,
    positions: error.positions,
    extensions: { ...error.extensions, http },
  });

/** Yoga sends what a result's `stringify` gives. Its types ask for a string, and it takes bytes just as well. */
export const asJson = (json: Buffer): ExecutionResult => ({ stringify: () => json }) as ExecutionResult;
