// What a site file may hold. The limits on lengths are those of the fields that carry the values on the wire.
import { z } from 'zod';
import { integer, listOf, oneOf, text, toggle } from '../../config/kinds.js';
import { MAX_ECC_NAME_BYTES } from '../../cti/codec/limits.js';
import { tags } from '../../cti/messages/tags.js';

export interface SiteTeam {
  readonly id: number;
  readonly name: string;
}

export interface SiteSkillGroup {
  readonly id: number;
  /** The group's number on the peripheral. Without it, the same as `id`. */
  readonly number?: number;
  readonly name: string;
  /** Without it, voice. */
  readonly media?: 'voice' | 'chat' | 'email';
  /** The number that callers and agents dial to reach a voice group. */
  readonly routePoint?: string;
}

export interface SiteAgent {
  readonly id: string;
  readonly extension: string;
  readonly firstName?: string;
  readonly lastName?: string;
  readonly loginName?: string;
  readonly team?: number;
  readonly skillGroups?: readonly number[];
  /** Whether the agent supervises their team. */
  readonly supervisor?: boolean;
}

/** A contact centre for the simulator to play in place of its made-up one. */
export interface SimulatorSite {
  readonly teams?: readonly SiteTeam[];
  readonly skillGroups?: readonly SiteSkillGroup[];
  readonly agents: readonly SiteAgent[];
  /** The configured ECC variables. Without it, any name will do. */
  readonly eccVariables?: readonly string[];
}

/** The wire's null is 0xffffffff, and a server sends 0 where it has no ID. */
const id = integer(1, 0xfffffffe);

const upTo = (characters: number): z.ZodString =>
  text.trim().min(1, 'must not be empty').max(characters, `must be at most ${characters} characters long`);

/** A field's size includes the NUL that ends its text. */
const textFor = (field: { readonly maxBytes: number }): z.ZodString => upTo(field.maxBytes - 1);

const dialable = (field: { readonly maxBytes: number }): z.ZodString =>
  textFor(field).regex(/^\+?[\d*#]+$/, 'must be digits, with no spaces or dashes');

const entries = <T>(entry: z.ZodType<T>): z.ZodType<T[]> =>
  z.array(entry, { error: ({ input }) => (input === undefined ? 'is missing' : 'must be a list') });

const BY_NAME = { error: 'must hold values by name, such as "id: 7001"' };

const team = z.strictObject({ id, name: textFor(tags.agentTeamName) }, BY_NAME);

const skillGroup = z.strictObject(
  {
    id,
    number: integer(0, 0xfffffffe).optional(),
    name: textFor(tags.peripheralName),
    media: oneOf(['voice', 'chat', 'email']).optional(),
    routePoint: dialable(tags.dialedNumber).optional(),
  },
  BY_NAME,
);

const agent = z.strictObject(
  {
    id: textFor(tags.agentId).regex(/^[!-~]+$/, 'must be letters or digits, with no spaces'),
    extension: dialable(tags.agentExtension),
    firstName: textFor(tags.firstName).optional(),
    lastName: textFor(tags.lastName).optional(),
    loginName: textFor(tags.loginName).optional(),
    team: id.optional(),
    skillGroups: listOf(id).optional(),
    supervisor: toggle('').schema,
  },
  BY_NAME,
);

type Path = (string | number)[];
type Report = (path: Path, message: string) => void;

/** Reports each value that has come before. An extension and a route point share one set, since both are dialled. */
function checkUnique(report: Report, values: readonly (readonly [Path, string | number | undefined])[]): void {
  const seen = new Set<string>();
  for (const [path, value] of values) {
    if (value === undefined) continue;
    const key = String(value).toLowerCase();
    if (seen.has(key)) report(path, `is ${value}, which is taken already`);
    seen.add(key);
  }
}

function checkReferences({ teams = [], skillGroups = [], agents }: SimulatorSite, report: Report): void {
  const column = <T, K extends keyof T & string>(list: string, items: readonly T[], field: K): [Path, T[K]][] =>
    items.map((item, index) => [[list, index, field], item[field]]);
  const numbered = skillGroups.map((group) => ({ ...group, number: group.number ?? group.id }));
  checkUnique(report, column('teams', teams, 'id'));
  checkUnique(report, column('skillGroups', skillGroups, 'id'));
  checkUnique(report, column('skillGroups', numbered, 'number'));
  checkUnique(report, column('agents', agents, 'id'));
  checkUnique(report, column('agents', agents, 'loginName'));
  checkUnique(report, [...column('skillGroups', skillGroups, 'routePoint'), ...column('agents', agents, 'extension')]);

  for (const [index, { media = 'voice', routePoint }] of skillGroups.entries())
    if (routePoint && media !== 'voice') report(['skillGroups', index, 'routePoint'], 'is only for a voice group');
  const teamIds = new Set(teams.map((each) => each.id));
  const groupIds = new Set(skillGroups.map((each) => each.id));
  for (const [index, { team, skillGroups = [], supervisor }] of agents.entries()) {
    if (team !== undefined && !teamIds.has(team)) report(['agents', index, 'team'], `is ${team}, which no team has`);
    if (team === undefined && supervisor) report(['agents', index, 'supervisor'], 'needs a team to supervise');
    for (const [place, groupId] of skillGroups.entries())
      if (!groupIds.has(groupId))
        report(['agents', index, 'skillGroups', place], `is ${groupId}, which no skill group has as its id`);
  }
}

export const siteSchema: z.ZodType<SimulatorSite> = z
  .strictObject(
    {
      teams: entries(team).optional(),
      skillGroups: entries(skillGroup).optional(),
      agents: entries(agent).refine((all) => all.length > 0, 'must list at least one agent'),
      eccVariables: listOf(upTo(MAX_ECC_NAME_BYTES)).optional(),
    },
    { error: 'must hold teams, skill-groups and agents by name' },
  )
  .superRefine((site, context) =>
    checkReferences(site, (path, message) => context.addIssue({ code: 'custom', path, message })),
  );
