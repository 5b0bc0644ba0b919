// Whom an agent can transfer to. A binding does not narrow this list, so a colleague is a copy of just a few fields.
import { type Agent, isSignedIn } from '../live/model/agent.js';
import { compareIds } from '../live/model/ids.js';
import type { Context } from './context.js';
import { badInput } from './errors.js';
import type { Maybe } from './input.js';
import { loadedStore } from './lists.js';

export interface Colleague {
  readonly id: string;
  readonly firstName?: string;
  readonly lastName?: string;
  readonly extension: string;
  readonly teamName?: string;
  readonly isAvailable: boolean;
}

export const DEFAULT_COLLEAGUES = 50;

/** People type "zoe" for Zoë. */
const simplified = (text: string): string =>
  text
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[\s,-]+/g, ' ')
    .trim();

function matches({ firstName = '', lastName = '', extension }: Agent, search: string): boolean {
  if (!search || extension?.startsWith(search)) return true;
  const names = [`${firstName} ${lastName}`, `${lastName} ${firstName}`];
  return names.some((name) => ` ${simplified(name)}`.includes(` ${search}`));
}

const collator = new Intl.Collator('en');
const byName = (a: Agent, b: Agent): number =>
  collator.compare(a.firstName ?? '', b.firstName ?? '') ||
  collator.compare(a.lastName ?? '', b.lastName ?? '') ||
  compareIds(a.id, b.id);

export function colleagues(context: Context, args: { search?: Maybe<string>; first?: Maybe<number> }): Colleague[] {
  const first = args.first ?? DEFAULT_COLLEAGUES;
  if (first < 0) throw badInput('first', 'must not be negative');
  const { agents, teams } = loadedStore(context);
  const search = simplified(args.search ?? '');
  return agents
    .all()
    .filter((agent) => isSignedIn(agent) && agent.extension && matches(agent, search))
    .sort(byName)
    .slice(0, first)
    .map(({ id, firstName, lastName, extension = '', teamId, voice }) => ({
      id,
      firstName,
      lastName,
      extension,
      teamName: teams.get(teamId)?.name,
      isAvailable: voice.state === 'AVAILABLE',
    }));
}
