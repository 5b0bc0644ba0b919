// An ESLint rule against circles of imports. The usual plugin's rule overlooks a circle that goes through a type.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** @type {Map<string, string[]>} */
const known = new Map();

/** @type {(file: string, specifier: string) => string} */
const targetOf = (file, specifier) => resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));

/** @type {(file: string) => string[]} */
function importsOf(file) {
  if (!known.has(file)) {
    const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
    known.set(
      file,
      importedFiles.flatMap(({ fileName }) => (fileName.startsWith('.') ? targetOf(file, fileName) : [])),
    );
  }
  return known.get(file) ?? [];
}

/** @type {(from: string, to: string, seen?: Set<string>) => string[] | undefined} */
function pathBetween(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = pathBetween(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

/** @type {import('eslint').Rule.RuleModule} */
export const noCircles = {
  create(context) {
    const { filename, cwd } = context;
    /** @type {(node: import('estree').ImportDeclaration) => void} */
    const check = ({ source }) => {
      const specifier = String(source?.value);
      const circle = specifier.startsWith('.') && pathBetween(targetOf(filename, specifier), filename);
      if (circle)
        context.report({
          node: source,
          message: `This import closes a circle: ${circle.map((file) => relative(cwd, file)).join(' → ')}.`,
        });
    };
    known.delete(filename);
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
