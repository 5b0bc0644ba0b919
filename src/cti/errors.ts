// One class for each way to fail. No message holds a field's value, which could be a password or call data.
import { types } from 'node:util';
import { enums, nameOf } from './values/index.js';
import { explainPeripheralError } from './values/peripheral-errors.js';

export class CtiError extends Error {
  override readonly name: string = this.constructor.name;
}

export type EncodeProblem = 'invalid' | 'missing' | 'tooLong' | 'tooMuch' | 'tooNew';

/** A value cannot go on the wire. Nothing was sent. */
export class EncodeError extends CtiError {
  constructor(
    readonly field: string,
    readonly problem: EncodeProblem,
    readonly reason: string,
    /** The character that the charset lacks, unless it is part of a secret. */
    readonly character?: string,
  ) {
    super(`${field} ${reason}`);
  }
}

/** One frame cannot be read. The frames after it are not affected. */
export class DecodeError extends CtiError {}

/** The frame boundaries are lost, so the rest of the stream cannot be read. */
export class FramingError extends CtiError {}

/** A set of layouts is malformed. */
export class LayoutError extends CtiError {}

/** The server refused the request. */
export abstract class RejectedError extends CtiError {
  abstract readonly status: string;
  abstract readonly statusCode: number;
}

/** The server answered with FAILURE_CONF. */
export class FailureError extends RejectedError {
  readonly status: string;

  constructor(
    readonly request: string,
    readonly statusCode: number,
  ) {
    const status = nameOf(enums.StatusCode, statusCode) ?? 'UNKNOWN';
    super(`The CTI Server refused ${request} with ${status} (${statusCode}).`);
    this.status = status;
  }
}

/** The server answered with CONTROL_FAILURE_CONF. */
export class ControlFailureError extends RejectedError {
  readonly status: string;

  constructor(
    readonly request: string,
    readonly statusCode: number,
    readonly peripheralErrorCode: number,
  ) {
    const status = nameOf(enums.ControlFailureCode, statusCode) ?? 'UNKNOWN';
    const detail = peripheralErrorCode ? `, peripheral error ${peripheralErrorCode}` : '';
    const explanation = explainPeripheralError(peripheralErrorCode) ?? '';
    super(`${explanation} The CTI Server refused ${request} with ${status} (${statusCode})${detail}.`.trim());
    this.status = status;
  }
}

/** Nothing was sent, so trying again is safe. */
export class UnavailableError extends CtiError {}

/** The request was sent and its outcome is unknown. */
export abstract class UnansweredError extends CtiError {}

export class TimeoutError extends UnansweredError {}

export class SessionLostError extends UnansweredError {}

export class UnreadableAnswerError extends UnansweredError {}

export const messageOf = (error: unknown): string => {
  // A host with several addresses fails with an AggregateError whose own message is empty.
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return types.isNativeError(error) ? error.message : String(error);
};
