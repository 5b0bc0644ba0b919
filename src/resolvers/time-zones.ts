import { badInput } from './errors.js';

/** `Intl` takes many abbreviations for a place that few would mean: BST for Dhaka, and EST for one with no summer time. */
const ABBREVIATION = /^[a-z]{2,3}t$/i;
const UNAMBIGUOUS = /^(GMT|UCT|[CEMW]ET|[CE]AT|HST|JST)$/i;

const LIKELY_MEANT: Partial<Record<string, string>> = {
  AST: 'America/Halifax or Asia/Riyadh',
  BST: 'Europe/London',
  CST: 'America/Chicago or Asia/Shanghai',
  EST: 'America/New_York',
  IST: 'Asia/Kolkata, Europe/Dublin or Asia/Jerusalem',
  MST: 'America/Denver or America/Phoenix',
  PST: 'America/Los_Angeles',
};

export function checkedZone(timeZone: string): string {
  const advice = `must be the IANA name of a time zone, such as ${LIKELY_MEANT[timeZone.toUpperCase()] ?? 'Europe/Berlin'}`;
  if (ABBREVIATION.test(timeZone) && !UNAMBIGUOUS.test(timeZone))
    throw badInput('timeZone', `${advice}, since an abbreviation can mean several`);
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone }).resolvedOptions().timeZone;
  } catch {
    throw badInput('timeZone', advice);
  }
}
