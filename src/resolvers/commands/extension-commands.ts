import type { Context } from '../context.js';
import { apiError, isErrorCode, toApiError } from '../errors.js';
import { audit, checkMayBegin } from './run.js';

/** An extension's mutation has the rate limit and the audit line of a command, and no idempotency key. */
export async function runExtensionCommand(context: Context, name: string, run: () => unknown): Promise<unknown> {
  try {
    context.services.rateLimiter.take(context.caller.id);
    checkMayBegin(context);
    const result = await run();
    audit(context, name, {}, { sent: true });
    return result;
  } catch (error) {
    // The code becomes a label of a metric, so one of the extension's own is not used.
    const { code } = toApiError(error)?.extensions ?? {};
    audit(context, name, {}, { sent: true, error: apiError(isErrorCode(code) ? code : 'INTERNAL_SERVER_ERROR', '') });
    throw error;
  }
}
