// Who works here, in which teams and with which skills, and the made-up configuration that is used without a site.

export interface Domain {
  readonly id: number;
  readonly name: string;
  readonly maxTasks: number;
}

export interface Skill {
  readonly id: number;
  readonly number: number;
  readonly name: string;
  readonly domain: Domain;
  /** The route point. Nobody can dial a group that has none. */
  readonly dialedNumber?: string;
  readonly precisionQueueId?: number;
}

export interface Team {
  readonly id: number;
  readonly name: string;
  /** The primary supervisor comes first. */
  readonly supervisorIds: string[];
}

export interface Person {
  readonly id: string;
  readonly skillTargetId: number;
  readonly firstName?: string;
  readonly lastName?: string;
  readonly loginName: string;
  readonly usualExtension: string;
  team?: Team;
  skills: readonly Skill[];
}

export interface Terminal {
  readonly name: string;
  readonly typeName: string;
  readonly extension: string;
}

export interface Roster {
  readonly people: readonly Person[];
  readonly teams: readonly Team[];
  readonly skills: readonly Skill[];
  readonly terminals: readonly Terminal[];
  /** This many of the people, from the first on, are the user's to drive. The others work by themselves. */
  readonly userAgents: number;
}

export const VOICE: Domain = { id: 1, name: 'Cisco_Voice', maxTasks: 1 };
const CHAT: Domain = { id: 5000, name: 'Chat', maxTasks: 3 };
const EMAIL: Domain = { id: 5001, name: 'Email', maxTasks: 5 };
export const MEDIA = { voice: VOICE, chat: CHAT, email: EMAIL };
export const DOMAINS = Object.values(MEDIA);

const skill = (index: number, name: string, domain: Domain, precisionQueueId?: number): Skill => ({
  id: 5000 + index,
  number: 100 + index,
  name,
  domain,
  dialedNumber: `800555010${index}`,
  precisionQueueId,
});
const SKILLS = [
  skill(0, 'Sales', VOICE),
  skill(1, 'Support', VOICE),
  skill(2, 'Billing', VOICE),
  skill(3, 'Premium', VOICE, 5000),
  skill(4, 'Web_Chat', CHAT),
  skill(5, 'Mailbox', EMAIL),
];
export const VOICE_SKILLS = SKILLS.filter(({ domain }) => domain === VOICE);
export const TASK_SKILLS = SKILLS.filter(({ domain }) => domain !== VOICE);

export const FIRST_SKILL_TARGET_ID = 6000;
const USER_AGENTS = 5;
/** The user's agents each have a desk phone and a softphone on one extension. */
const TERMINALS = Array.from({ length: USER_AGENTS }, (_, index) => String(2001 + index)).flatMap((extension) => [
  { name: `SEP00000000${extension}`, typeName: 'Desk phone', extension },
  { name: `CSF${extension}`, typeName: 'Softphone', extension },
]);
const TEAM_SIZE = 15;

const FIRST_NAMES = 'Ada Ben Cleo Dev Elif Finn Gita Hugo Ines Jun Kofi Lena Mateo Nia Omar Pia Quinn Rosa Sami'.split(
  ' ',
);
const LAST_NAMES = 'Alder Birch Cedar Elm Fir Hazel Juniper Larch Maple Oak Pine Rowan Willow'.split(' ');
const TEAM_NAMES = 'North East South West'.split(' ');
const cycle = <T>(items: readonly T[], index: number): T => items[index % items.length] as T;

export const personAt = (index: number, team: Team | undefined, skills: readonly Skill[]): Person => ({
  id: String(1001 + index),
  skillTargetId: FIRST_SKILL_TARGET_ID + index,
  firstName: cycle(FIRST_NAMES, index),
  lastName: cycle(LAST_NAMES, index),
  loginName: `agent${1001 + index}`,
  usualExtension: String(2001 + index),
  team,
  skills,
});

/** Each team's last member is its supervisor. */
export function madeUpRoster(size: number): Roster {
  const teams: Team[] = [];
  const people = Array.from({ length: size }, (_, index): Person => {
    const isUser = index < USER_AGENTS;
    const number = isUser ? 0 : 1 + Math.floor((index - USER_AGENTS) / TEAM_SIZE);
    const name = isUser ? 'Developers' : `${cycle(TEAM_NAMES, number - 1)}_${Math.ceil(number / TEAM_NAMES.length)}`;
    const team = (teams[number] ??= { id: 5000 + number, name, supervisorIds: [] });
    const taskSkills = index % 3 === 0 ? TASK_SKILLS : [];
    const person = personAt(
      index,
      team,
      isUser ? SKILLS : [cycle(VOICE_SKILLS, index), cycle(VOICE_SKILLS, index + 1), ...taskSkills],
    );
    team.supervisorIds[0] = person.id;
    return person;
  });
  return { people, teams, skills: SKILLS, terminals: TERMINALS, userAgents: USER_AGENTS };
}
