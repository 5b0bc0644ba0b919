// Interprets a failed request. Cisco's guide names no code for "no such call", so only the clearest codes count as
// that.
import {
  ControlFailureError,
  FailureError,
  SessionLostError,
  TimeoutError,
  UnavailableError,
} from '../../cti/errors.js';

const statusOf = (error: unknown): string =>
  error instanceof FailureError || error instanceof ControlFailureError ? error.status : '';

const NO_SUCH_CALL =
  /_(INVALID_CALLID|NOT_CALL_PARTY|NO_CALL_ACTIVE|OBJECT_NOT_KNOWN|INVALID_CSTA_(CALL|CONNECTION)_IDENTIFIER|NO_ACTIVE_CALL|NO_(CALL|CONNECTION)_TO_CLEAR|AGENT_NOT_PARTY_ON_CALL)$/;
const PERIPHERAL_NO_SUCH_CALL = [13044, 20010];
const ABOUT_THE_SERVER =
  /OFFLINE|TIMEOUT|NOT_MASTER|MAINTENANCE|SESSION_NOT_OPEN|JTAPI|BUSY|OUT_OF_SERVICE|EXCEEDED|RESOURCE|PERFORMANCE|COMM_ERROR|INTERNAL|SERVICE_INACTIV/;

/** Whether the same request may succeed later. */
export const isRetryable = (error: unknown): boolean =>
  error instanceof TimeoutError ||
  error instanceof SessionLostError ||
  error instanceof UnavailableError ||
  ABOUT_THE_SERVER.test(statusOf(error));

export const meansNoSuchCall = (error: unknown): boolean =>
  !isRetryable(error) &&
  (NO_SUCH_CALL.test(statusOf(error)) ||
    (error instanceof ControlFailureError && PERIPHERAL_NO_SUCH_CALL.includes(error.peripheralErrorCode)));

export const meansSignedOut = (error: unknown): boolean => statusOf(error) === 'E_CTI_AGENT_NOT_LOGGED_ON';
