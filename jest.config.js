import { availableParallelism } from 'node:os';

// `npm test` needs only Node. The suites that need Redis, Chromium, nginx or the npm registry have scripts of their own.
const OTHER_SUITES = ['cluster', 'browser', 'package', 'deploy'];
const suite = OTHER_SUITES.find((name) => process.argv.includes(`test/${name}/`));

export default {
  roots: ['<rootDir>/test'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^cti-graphql/client$': '<rootDir>/src/client/node.ts', '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  testPathIgnorePatterns: OTHER_SUITES.filter((name) => name !== suite).map((name) => `<rootDir>/test/${name}/`),
  // Jest's own choice on two cores is one worker, and the tests wait on sockets much of the time.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  testTimeout: 60_000,
};
