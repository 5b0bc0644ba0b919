import type { Context } from '../context.js';
import { apiError, isErrorCode, toApiError } from '../errors.js';
import { audit, checkMayBegin } from './run.js';

/**
 * Runs a mutation that sends no command to the CTI Server, such as an extension's. It has the rate limit and the audit
 * line of a command, and no idempotency key.
 */
export async function runLocalCommand<T>(context: Context, name: string, run: () => T): Promise<Awaited<T>> {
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
