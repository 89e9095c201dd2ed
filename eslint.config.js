import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** The folders of src/, lowest first. A folder imports only from those before it. */
const LAYERS = [
  'util',
  'encoding',
  'crypto',
  'consensus',
  'light',
  'transaction',
  'system',
  'storage',
  'execution',
  'history',
  'genesis',
  'pool',
  'network',
  'rpc',
  'config',
  'snapshot',
  'explorer',
  'node',
  'devnet',
  'cli',
];

/** The folders of src/consensus/, likewise. Between `host` and `engine` they follow the paper. */
const STAGES = [
  'model',
  'host',
  'dkg',
  'lattice',
  'agreement',
  'ordering',
  'seal',
  'epoch',
  'engine',
];

const NO_IO = { regex: '^node:(?!assert)', message: 'Consensus code does no I/O.' };

/** Matches an import from any folder that comes after this one. */
function upwardFrom(folder, order) {
  return {
    regex: `^(\\.\\./)+(${order.slice(order.indexOf(folder) + 1).join('|')})/`,
    message: `${folder}/ may import only from the layers below it.`,
  };
}

function forbid(path, ...patterns) {
  return { files: [`${path}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', 'artifacts', 'cache', 'src/system/generated', '.devnet'] },
  js.configs.recommended,
  ts.configs.recommended,
  { files: ['**/*.{js,mjs,cjs}'], rules: { 'no-undef': 'off' } },
  {
    files: ['src/**/*.ts', 'web/**/*.{ts,tsx}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // The EVM library catches its own EVMError, which does not extend Error.
      '@typescript-eslint/only-throw-error': [
        'error',
        { allow: [{ from: 'package', package: '@ethereumjs/evm', name: 'EVMError' }] },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  LAYERS.slice(0, -1).map((layer) => forbid(`src/${layer}`, upwardFrom(layer, LAYERS))),
  STAGES.map((stage) =>
    forbid(
      `src/consensus/${stage}`,
      upwardFrom(stage, STAGES),
      upwardFrom('consensus', LAYERS),
      NO_IO,
    ),
  ),
  {
    files: ['src/consensus/**'],
    rules: {
      'no-restricted-globals': ['error', 'Date', 'setTimeout', 'setInterval', 'process', 'crypto'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
