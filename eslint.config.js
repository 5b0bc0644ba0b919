import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noCircles } from './scripts/no-circles.js';

/** What each folder of src may import, beside itself. */
const LAYERS = {
  cti: [],
  client: [],
  config: ['cti'],
  live: ['cti'],
  history: ['live', 'cti'],
  resolvers: ['history', 'live', 'cti'],
  schema: ['resolvers', 'history', 'live', 'cti'],
  graphql: ['schema', 'resolvers', 'live', 'cti'],
  server: ['graphql', 'resolvers', 'live', 'cti'],
  webhooks: ['server', 'graphql', 'resolvers', 'history', 'live', 'cti'],
  simulator: ['config', 'cti'],
  cluster: ['live', 'cti'],
  gateway: [
    'config',
    'webhooks',
    'history',
    'cluster',
    'simulator',
    'server',
    'graphql',
    'schema',
    'resolvers',
    'live',
    'cti',
  ],
};

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const others = [...Object.keys(LAYERS), 'cli'].filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${others.join('|')})/`,
      message: `src/${layer} may only import: ${allowed.join(', ') || 'nothing'}.`,
    },
  ];
  if (layer === 'simulator')
    patterns.push({ regex: '/cti/(pool|session)/', message: 'The simulator shares only the codec with the gateway.' });
  if (layer === 'resolvers' || layer === 'schema')
    patterns.push({
      regex: '/live/(reducers|tracking)/',
      message: 'Read the model, and leave its making to src/live.',
    });
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['**/dist', 'build', 'coverage', '**/*.generated.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } } },
  {
    files: ['src/**', 'examples/**/*.ts', 'bench/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**'],
    plugins: { local: { rules: { noCircles } } },
    rules: {
      'local/noCircles': 'error',
      'no-nested-ternary': 'error',
      'no-restricted-syntax': [
        'error',
        { selector: 'SequenceExpression', message: 'Write one statement for each step.' },
        {
          selector: 'VariableDeclarator[id.type=ArrayPattern][init.type=ArrayExpression]',
          message: 'Declare each value by itself.',
        },
      ],
    },
  },
  ...layerRules,
);
