// Writes the library's type declarations beside its bundle. They name no type of the modules behind it.
import { readFileSync, writeFileSync } from 'node:fs';
import typescript from 'typescript';

for (const name of ['index', 'types', 'errors']) {
  const fileName = `src/library/${name}.ts`;
  const { outputText, diagnostics } = typescript.transpileDeclaration(readFileSync(fileName, 'utf8'), { fileName });
  const [problem] = diagnostics;
  if (problem) throw new Error(`${fileName}: ${typescript.flattenDiagnosticMessageText(problem.messageText, '\n')}`);
  writeFileSync(`dist/bundle/${name}.d.ts`, outputText);
}
