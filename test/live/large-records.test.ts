// No size of record that the protocol allows may exhaust the heap. test/cluster has the same for a pair.
import { freePort } from '../support/fake-server.js';
import { tempFile } from '../support/files.js';
import { EVENTS_PER_CALL, gatewayProcess, LargeRecordServer } from '../support/large-records.js';
import { SECRET } from '../support/receiver.js';
import { shortOrLong } from '../support/runs.js';
import { until } from '../support/wait.js';

test.each(shortOrLong([1], [1, 2, 3]))(
  'a gateway with 128 MB outlasts large calls, with its database and a webhook down (seed %i)',
  async (seed) => {
    const [cti, deadPort] = [await LargeRecordServer.start(seed), await freePort()];
    const webhook = {
      name: 'down',
      url: `http://127.0.0.1:${deadPort}/`,
      secret: SECRET,
      subscription: 'subscription { callEvents(kinds: [ENDED]) { call { id } } }',
    };
    const config = { cti: cti.server.address, history: `postgres://127.0.0.1:${deadPort}/calls`, webhooks: [webhook] };
    const { api, alive } = await gatewayProcess(['--config', tempFile(JSON.stringify(config))]);
    const all = await api.watch('subscription { callEvents { cursor } }');

    // The calls come in rounds, so that the subscriber, which shares this process, can keep up.
    let firstRoundEndedAt;
    for (let round = 0; round < 20; round++) {
      await alive(cti.play(200));
      await alive(until(() => all.events.length === cti.calls * EVENTS_PER_CALL));
      firstRoundEndedAt ??= Date.now();
    }

    const resume = (index) =>
      api.subscribe('subscription ($after: String) { callEvents(after: $after) { kind } }', {
        after: all.events.at(index).cursor,
      });
    expect(await resume(0).event('RESET')).toBeDefined();
    const recent = resume(-1 - 100 * EVENTS_PER_CALL);
    await recent.event('ENDED', 99);
    expect(recent.kinds).not.toContain('RESET');
    expect(await api.metric('history_lost_total')).toBeGreaterThan(0);
    expect(await api.metric('event_log_bytes')).toBeLessThanOrEqual(32 * 2 ** 20);
    const seconds = await api.metric('event_log_seconds');
    expect([seconds > 0, seconds < (Date.now() - firstRoundEndedAt) / 1000]).toEqual([true, true]);
  },
);
