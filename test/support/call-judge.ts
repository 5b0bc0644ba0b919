// Compares records with the simulator's account when gateways have come and gone, so that some calls were seen in part.
import type { Simulator } from '../../src/index.js';
import type { Json } from './client.js';

/** A gateway that was paused stamps the events that it then reads with a later time. */
const LATEST_MS = 15_000;
const EARLIEST_MS = 200;

/** The items of `left` for which no item of `right` remains, when each may have one and as many as possible do. */
function unmatched<L, R>(left: L[], right: R[], fits: (l: L, r: R) => boolean) {
  const owners = new Map<R, L>();
  const place = (item: L, tried: Set<R>): boolean =>
    right.some((other) => {
      if (tried.has(other) || !fits(item, other)) return false;
      tried.add(other);
      return (!owners.has(other) || place(owners.get(other)!, tried)) && owners.set(other, item);
    });
  return left.filter((item) => !place(item, new Set()));
}

export class CallJudge {
  /** By ID, every part of the account, with the times at which it began and ended, and who showed it. */
  readonly parts = new Map<number, Json>();

  constructor(private readonly simulator: Simulator) {}

  /** Lets the simulator's time pass, and notes what happens. */
  advance(ms: number) {
    const beganAt = Date.now();
    this.simulator.advance(ms);
    for (const truth of this.simulator.account().parts.slice(-300)) {
      const part = this.parts.get(truth.id) ?? { beganAt, shownSince: new Map(), witnesses: new Map() };
      if (truth.outcome) part.endedAt ??= Date.now();
      this.parts.set(truth.id, Object.assign(part, truth));
    }
  }

  /** Takes the calls that a gateway has shown in an answer. It becomes a witness of those that it shows for a second. */
  shown(gateway: object, calls: Json[], askedAt: number) {
    for (const { id, agent, leg, ending } of this.simulator.world.parts.slice(-300)) {
      const call = calls.find(({ connectionCallId }) => connectionCallId === leg.call.number);
      const part = this.parts.get(id);
      if (ending || !part || !call?.parties.some((party: Json) => party.agent?.id === agent.id)) continue;
      if (!part.shownSince.has(gateway)) part.shownSince.set(gateway, Date.now());
      if (askedAt - part.shownSince.get(gateway) >= 1_000 && !part.witnesses.has(gateway))
        part.witnesses.set(gateway, askedAt);
    }
  }

  /** `isExcused` says of a witness, and the time at which it became one, that it could not have stored the call. */
  verdict(records: Json[], isExcused: (gateway: Json, since: number) => boolean) {
    // The account drops a call that turns out to have been a consultation. A gateway may have missed that.
    const parts = [...this.parts.values()];
    const shown = parts.filter(({ witnesses, outcome }) => witnesses.size && outcome);
    const due = shown.filter(({ witnesses }) => ![...witnesses].every(([gateway, since]) => isExcused(gateway, since)));
    const fits = (record: Json, part: Json) => {
      const startedAt = Date.parse(record.startedAt);
      if (record.agentId !== part.agentId || startedAt < part.beganAt - EARLIEST_MS) return false;
      if (startedAt > (part.endedAt ?? part.beganAt + LATEST_MS) + LATEST_MS) return false;
      if (record.customerNumber === null) return record.partial || !part.customerNumber;
      return record.customerNumber === part.customerNumber;
    };
    const brief = ({ shownSince, witnesses, ...part }: Json) => ({
      ...part,
      shownBy: shownSince.size,
      witnesses: witnesses.size,
    });
    return {
      counts: { parts: parts.length, shown: shown.length, excused: shown.length - due.length, records: records.length },
      missing: unmatched(due, records, (part, record) => fits(record, part)).map(brief),
      surplus: unmatched(records, parts, fits).map((record) => ({
        ...record,
        nearby: parts
          .filter(
            ({ agentId, beganAt }) =>
              agentId === record.agentId && Math.abs(beganAt - Date.parse(record.startedAt)) < LATEST_MS,
          )
          .map(brief),
      })),
    };
  }
}
