import { byId } from './dom.js';

export const showProblem = (text: string): void => void (byId('problem').textContent = text);

/** Runs what a button does, and shows why if that fails. */
export function run(command: () => Promise<unknown>): void {
  showProblem('');
  Promise.resolve()
    .then(command)
    .catch((error: Error) => showProblem(error.message));
}
