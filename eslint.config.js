import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of src/. Imports point down this list only. */
const LAYERS = [
  ['library'],
  ['cli'],
  ['runtime'],
  ['io'],
  ['worker'],
  ['compile'],
  ['operators'],
  ['plan'],
  ['connectors'],
  ['functions'],
  ['formats'],
  ['batch'],
  ['options'],
  ['regex'],
  ['sql'],
  ['types'],
  ['codegen'],
];

function layerRules(folder, level) {
  const forbidden = LAYERS.slice(0, level + 1)
    .flat()
    .filter((other) => other !== folder);
  const upward = { regex: `^(\\.\\./)+(${forbidden.join('|')})/`, message: 'Imports point down the list of layers.' };
  const patterns = forbidden.length > 0 ? [upward] : [];
  const paths =
    folder === 'io' ? [] : [{ name: 'node-rdkafka', message: 'It cannot load in a worker: go through io/.' }];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns, paths }] } };
}

export default typescript.config(
  { ignores: ['dist', 'native/build'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'no-eval': 'error', 'prefer-const': 'error' },
  },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      // The enums here name bytes and offsets, which are meant to be compared with numbers.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      'max-lines': ['error', 400],
    },
  },
  LAYERS.flatMap((folders, level) => folders.map((folder) => layerRules(folder, level))),
);
