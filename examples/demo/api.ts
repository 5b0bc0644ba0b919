import { ClientError } from 'cti-graphql/client';
import { byId } from './dom.js';

export const showProblem = (text: string): void => void (byId('problem').textContent = text);

/** The API's messages are for developers, so an agent gets these in their place. */
const PLAIN_WORDS: Partial<Record<string, string>> = {
  CTI_REJECTED: 'The phone system has refused that.',
  CTI_UNAVAILABLE: 'The phone system cannot be reached. Try again in a moment.',
  NETWORK_ERROR: 'The phone system cannot be reached. Try again in a moment.',
  OUTCOME_UNKNOWN: 'The phone system cannot be reached, and that may have worked. Look before you try again.',
  HISTORY_DISABLED: 'This gateway keeps no history.',
  NOT_FOUND: 'That call has ended.',
  BAD_USER_INPUT: 'That cannot be done as it is. Check what you have typed.',
};

export function inPlainWords(error: Error): string {
  if (!(error instanceof ClientError)) return error.message;
  console.warn(error);
  const character = error.errors[0]?.extensions?.character;
  if (typeof character === 'string')
    return `The phone system cannot store the character ${character}. Replace it, and try again.`;
  return PLAIN_WORDS[error.code] ?? 'That did not work. Try again in a moment.';
}

/** Runs what a button does, and shows why if that fails. */
export function run(command: () => Promise<unknown>): void {
  showProblem('');
  Promise.resolve()
    .then(command)
    .catch((error: Error) => showProblem(inPlainWords(error)));
}
