import { availableParallelism } from 'node:os';
import { GROUPED, OTHER_SUITES } from './test/groups/files.js';

const isWholeRun = process.argv.slice(2).every((argument) => argument.startsWith('-'));
const suite = OTHER_SUITES.find((name) => process.argv.some((argument) => argument.startsWith(`test/${name}/`)));

export default {
  roots: ['<rootDir>/test'],
  testEnvironment: '<rootDir>/test/support/environment.js',
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^cti-graphql/client$': '<rootDir>/src/client/node.ts', '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  testMatch: ['**/*.test.ts', ...(isWholeRun ? ['**/*.group.ts'] : [])],
  testPathIgnorePatterns: [
    ...OTHER_SUITES.filter((name) => name !== suite).map((name) => `<rootDir>/test/${name}/`),
    ...(isWholeRun ? GROUPED.map((file) => `<rootDir>/test/${file}`) : []),
  ],
  // Jest's own choice on two cores is one worker, and the tests wait on sockets much of the time.
  maxWorkers: Math.max(4, availableParallelism() - 1),
  testTimeout: 60_000,
};
