// Builds dist/ for `npm pack` and for an install from git. With the argument `if-missing`, only where npm has not.
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isLinkingGitCloneGlobally, isPreparingGitClone } from './npm-context.js';
import { projectRoot, runQuietly, stop } from './shell.js';

const COMPILER = 'node_modules/typescript/bin/tsc';
const STEPS = [COMPILER, 'tools/bundle.js', 'tools/declarations.js'];
const SOURCES = ['package.json', 'tsconfig.json', 'src', 'tools'];

function buildIn(cwd) {
  rmSync(join(cwd, 'dist'), { recursive: true, force: true });
  for (const step of STEPS) runQuietly(process.execPath, [step], { cwd });
}

/** An installed package has its sources but no compiler, and should not keep one. */
function buildInCopy() {
  console.error('Compiling the TypeScript');
  const copy = mkdtempSync(join(tmpdir(), 'millrace-build-'));
  try {
    for (const path of SOURCES) cpSync(join(projectRoot, path), join(copy, path), { recursive: true });
    runQuietly('npm', ['install', '--prefix', copy, '--global=false', '--include=dev', '--ignore-scripts']);
    buildIn(copy);
    cpSync(join(copy, 'dist', 'bundle'), join(projectRoot, 'dist', 'bundle'), { recursive: true });
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

if (isLinkingGitCloneGlobally()) {
  stop('This version of npm cannot install a git URL globally. Pack it first: npm install --global "$(npm pack URL)"');
}
const isThere = process.argv[2] === 'if-missing' && existsSync(join(projectRoot, 'dist', 'bundle', 'main.js'));
if (!isThere && !isPreparingGitClone()) {
  if (existsSync(join(projectRoot, COMPILER))) buildIn(projectRoot);
  else buildInCopy();
}
