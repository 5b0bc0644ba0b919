// Compares agents' state records with the simulator's account, which shares no code with the gateway.
import type { Simulator } from '../../src/index.js';
import type { Json } from './client.js';

export const STATE_FIELDS = 'agentId state reasonCode startedAt endedAt';

export class StateJudge {
  /** By agent, each state that the account has had, with the time at which it began. */
  private readonly timelines = new Map<string, Json[]>();
  /** By the account's part, how long its wrap-up has lasted. */
  readonly wrapUpMs = new Map<number, number>();
  private wrappingUp: number[] = [];
  private notedAt = Date.now();
  /** The times at which a gateway was paused. It stamps the events that it then reads with a later time. */
  readonly pauses: { from: number; to: number }[] = [];

  constructor(private readonly simulator: Simulator) {}

  /** Call this after everything that can change a state. */
  note() {
    const [now, { states, parts }] = [Date.now(), this.simulator.account()];
    for (const { agentId, state, reasonCode } of states) {
      const timeline = this.timelines.get(agentId) ?? [];
      const last = timeline.at(-1);
      if (last?.state === state && last.reasonCode === reasonCode) continue;
      // What came before the first look is not known, so any record may claim it.
      timeline.push({ state, reasonCode, from: last ? now : -Infinity });
      this.timelines.set(agentId, timeline);
    }
    for (const id of this.wrappingUp) this.wrapUpMs.set(id, (this.wrapUpMs.get(id) ?? 0) + now - this.notedAt);
    this.wrappingUp = parts.slice(-300).flatMap(({ id, phase }) => (phase === 'wrapUp' ? id : []));
    this.notedAt = now;
  }

  /** A line for each record that overlaps another, or that claims a moment at which its agent was in another state. */
  faults(records: Json[], slackMs: number) {
    const timed = records
      .map((record) => ({ ...record, from: Date.parse(record.startedAt), to: Date.parse(record.endedAt) }))
      .filter(({ from, to }) => from < to)
      .sort((a, b) => a.from - b.from);
    const coveredUntil = new Map();
    return timed.flatMap((record) => {
      const { agentId, from, to, ...shown } = record;
      const overlaps = from < (coveredUntil.get(agentId) ?? -Infinity);
      coveredUntil.set(agentId, Math.max(to, coveredUntil.get(agentId) ?? to));
      const wrong = this.disagreement(record, slackMs);
      const line = `${agentId} ${JSON.stringify(shown)}`;
      return [...(overlaps ? [`${line} overlaps`] : []), ...(wrong ? [`${line} but ${JSON.stringify(wrong)}`] : [])];
    });
  }

  private disagreement({ agentId, state, reasonCode, from, to }: Json, slackMs: number) {
    const timeline = this.timelines.get(agentId) ?? [];
    return timeline
      .map((truth, index) => ({ ...truth, to: timeline[index + 1]?.from ?? Infinity }))
      .find((truth) => {
        // A record may lack a reason that the gateway was never told.
        if (truth.state === state && (!reasonCode || reasonCode === truth.reasonCode)) return false;
        const [start, end] = [Math.max(from, truth.from), Math.min(to, truth.to)];
        const paused = this.pauses.map((pause) => Math.max(0, Math.min(end, pause.to) - Math.max(start, pause.from)));
        return end - start - paused.reduce((sum, ms) => sum + ms, 0) > slackMs;
      });
  }
}
