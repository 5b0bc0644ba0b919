import type { SkillGroupGauge } from '../cti/messages/counter-names.js';
import { known } from '../live/model/names.js';
import type { GroupStatistics, Statistics } from '../resolvers/statistics.js';
import type { Metrics } from '../server/metrics.js';

const GAUGES: readonly (readonly [name: string, figure: SkillGroupGauge, help: string])[] = [
  ['calls_waiting', 'routerCallsQNow', 'Calls or tasks that wait in the router for a skill group.'],
  ['longest_wait_seconds', 'longestRouterCallQNow', 'How long the oldest of those has waited.'],
  ['agents_available', 'agentsAvail', "A skill group's agents who are waiting for work."],
];

/** Watches the skill groups for `/metrics`. A figure that is old has no sample, so that no graph shows it as current. */
export function observeSkillGroups(
  metrics: Metrics,
  statistics: Statistics,
  skillGroupIds: readonly number[],
): { close(): Promise<void> } {
  const ids = [...new Set(skillGroupIds)];
  const current = new Map<number, GroupStatistics>();
  const stops = ids.map((id) =>
    statistics.watch(id, (figures) => (figures.problem ? current.delete(id) : current.set(id, figures))),
  );
  const samplesOf = (figure: SkillGroupGauge): [number, number][] =>
    [...current].flatMap(([id, figures]) => {
      const value = known(figures[figure]);
      return value === undefined ? [] : [[id, value]];
    });
  for (const [name, figure, help] of GAUGES)
    metrics.observe(`skill_group_${name}`, help, () => Object.fromEntries(samplesOf(figure)), 'skill_group');
  metrics.observe(
    'skill_groups_without_figures',
    'Groups of --metrics-skill-groups whose figures are old or missing.',
    () => ids.length - current.size,
  );
  return { close: () => Promise.resolve(stops.forEach((stop) => stop())) };
}
