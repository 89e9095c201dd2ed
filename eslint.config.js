import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** The folders of src/, lowest first. A folder imports only from those before it. */
const LAYERS = [
  'encoding',
  'crypto',
  'consensus',
  'light',
  'transaction',
  'system',
  'storage',
  'execution',
  'genesis',
  'pool',
  'network',
  'rpc',
  'config',
  'explorer',
  'node',
  'devnet',
  'cli',
];

const NO_IO = { regex: '^node:(?!assert)', message: 'Consensus code does no I/O.' };

function importsOf(layer, index) {
  const above = LAYERS.slice(index + 1);
  const upward = {
    regex: `^(\\.\\./)+(${above.join('|')})/`,
    message: `${layer}/ may import only from the layers below it.`,
  };
  const patterns = layer === 'consensus' ? [upward, NO_IO] : [upward];
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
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
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  LAYERS.slice(0, -1).map(importsOf),
  {
    files: ['src/consensus/**'],
    rules: {
      'no-restricted-globals': ['error', 'Date', 'setTimeout', 'setInterval', 'process', 'crypto'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
