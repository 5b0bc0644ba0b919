import type { ExecutionResult } from 'graphql';
import { Stream } from '../live/events/stream.js';
import { type EventResults, ResultStream } from './event-results.js';
import type { Subscription } from './request.js';
import type { ResultFilter } from './results.js';
import { type Render, SharedSubscriptions } from './shared-subscriptions.js';

const alreadyRendered: Render = (event) => (event as { json: Buffer }).json;

/** The open subscriptions of all transports. */
export class Subscriptions {
  readonly open = new Set<Subscription>();
  private readonly shares = new SharedSubscriptions();

  constructor(private readonly filter: ResultFilter) {}

  /** `results` is what the plugins have made of `origin`, the engine's own. A plugin can also answer without that. */
  add(results: AsyncIterable<ExecutionResult>, origin: EventResults | undefined, readAhead?: number): Subscription {
    if (results === origin && origin.shareKey !== undefined && origin.source instanceof Stream)
      return this.addShared(origin.source as Stream<object>, origin.shareKey, origin);
    const stream = new ResultStream(results, origin, this.filter.json, readAhead);
    return this.track(stream, origin?.source, { render: alreadyRendered, execute: alreadyRendered });
  }

  private addShared(stream: Stream<object>, key: string, origin: EventResults): Subscription {
    const share = this.shares.join(key, this.renderFor.bind(this, origin));
    return this.track(stream, stream, share, this.shares.leave.bind(this.shares, share));
  }

  private renderFor(origin: EventResults): Render {
    const run = origin.createRunner();
    const { json } = this.filter;
    return (event) => {
      const result = run(event);
      return result instanceof Promise ? result.then(json) : json(result);
    };
  }

  private track(
    stream: Stream<object>,
    source: unknown,
    share: Subscription['share'],
    onClose?: () => void,
  ): Subscription {
    const subscription: Subscription = {
      stream,
      source,
      share,
      close: () => {
        if (!this.open.delete(subscription)) return;
        stream.close();
        onClose?.();
      },
    };
    this.open.add(subscription);
    return subscription;
  }
}
