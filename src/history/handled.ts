// Cisco counts a call as handled if the router or the dialer sent it to the agent, and the agent answered it.
import type { CallOutcome, CallRecord } from './records.js';

const ANSWERED: readonly CallOutcome[] = ['HANDLED', 'TRANSFERRED', 'ABANDONED_ON_HOLD'];

export const isHandled = ({ routed, outcome }: CallRecord): boolean => routed && ANSWERED.includes(outcome);

/** The same as a condition in SQL. */
export const HANDLED = `routed = 1 and outcome in (${ANSWERED.map((outcome) => `'${outcome}'`).join(', ')})`;
