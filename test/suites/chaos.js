import { common } from '../../jest.config.js';

const RANDOM_TESTS = [
  'client/faults',
  'e2e/{chaos,delivery,quirks,tasks}',
  'history/account',
  'live/large-records',
  'resolvers/{allowed-actions,call-control}',
  'server/{fuzz,greedy-callers}',
];

export default {
  ...common,
  testMatch: RANDOM_TESTS.map((name) => `**/test/${name}.test.ts`),
  globals: { LONG_RUNS: true },
};
