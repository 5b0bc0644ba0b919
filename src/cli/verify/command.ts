import { readSecret } from '../../config/files.js';
import { envName } from '../../config/kinds.js';
import type { Lookup } from '../../config/placeholders.js';
import { UsageError } from '../../config/usage-error.js';
import { closeOnSignal } from '../signals.js';
import { Prompter } from './prompter.js';
import { type Operator, verify, type VerifySettings } from './verify.js';

const INTERRUPTED = 130;

export async function verifyCommand(settings: VerifySettings, variable: Lookup): Promise<void> {
  const secretIn = (name: string): string | undefined => {
    const path = variable(`${name}_FILE`);
    return path ? readSecret(path, `${name}_FILE`) : variable(name);
  };
  const interruption = new AbortController();
  const prompter = new Prompter();
  const operator: Operator = {
    signal: interruption.signal,
    print: console.log,
    confirm: async () => /^y(es)?$/i.test((await prompter.ask('Go on? [y/N] '))?.trim() ?? ''),
    async passwordOf(agentId) {
      const shared = envName('agentPassword');
      const password =
        secretIn(`${shared}_${agentId}`) ??
        secretIn(shared) ??
        (await prompter.ask(`The password of agent ${agentId}: `, true));
      if (password === undefined)
        throw new UsageError(`Agent ${agentId} needs a password. Type it, or set ${shared}_${agentId}.`);
      return password;
    },
  };
  const running = verify(settings, operator).finally(() => prompter.close());
  closeOnSignal(async () => {
    interruption.abort();
    prompter.close();
    await running.catch(() => undefined);
    process.exitCode = INTERRUPTED;
  });
  if (!(await running)) process.exitCode = 1;
}
