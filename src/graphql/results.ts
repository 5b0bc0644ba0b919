import type { ExecutionResult, GraphQLError } from 'graphql';
import type { Logger } from '../cti/logger.js';
import { answerTooLarge, jsonLength } from './answer-size.js';
import { publicError } from './redact.js';
import { WrittenResult } from './request.js';

export interface OperationMetrics {
  eventExecutions: number;
  countErrors(errors: readonly GraphQLError[]): void;
  timeOperation(type: string, ms: number): void;
}

/** The last step for each result. It comes after the plugins, so they see the real errors and cannot leak one. */
export class ResultFilter {
  constructor(
    private readonly maxBytes: number,
    private readonly logger: Logger,
    private readonly metrics: OperationMetrics,
  ) {}

  errors(errors: readonly unknown[]): GraphQLError[] {
    const shown = errors.map((error) => publicError(error, this.logger));
    this.metrics.countErrors(shown);
    return shown;
  }

  /** Gives the result with errors that are safe to show, or an error in its place if it is too large, and its size. */
  result(whole: ExecutionResult, warning = ''): { readonly result: ExecutionResult; readonly bytes: number } {
    const result = whole.errors ? { ...whole, errors: this.errors(whole.errors) } : whole;
    try {
      const bytes = jsonLength(result, this.maxBytes);
      if (bytes > this.maxBytes) throw answerTooLarge(this.maxBytes, warning);
      return { result, bytes };
    } catch (error) {
      return { result: { errors: this.errors([error]) }, bytes: 0 };
    }
  }

  /** Gives the JSON of one result of a subscription. */
  readonly json = (result: ExecutionResult): Buffer =>
    result instanceof WrittenResult ? result.json : Buffer.from(JSON.stringify(this.result(result).result));
}
