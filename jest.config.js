// `npm test`: every test that needs only Node. The configs in test/suites are for the others, and build on this one.
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';

export const common = {
  rootDir: fileURLToPath(new URL('.', import.meta.url)),
  roots: ['<rootDir>/test'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^cti-graphql/client$': '<rootDir>/src/client/node.ts', '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  // Jest's own choice on two cores is one worker, and the tests wait on sockets much of the time.
  maxWorkers: Math.max(3, availableParallelism() - 1),
  testTimeout: 60_000,
};

export default { ...common, testPathIgnorePatterns: ['<rootDir>/test/(browser|cluster|deploy|package)/'] };
