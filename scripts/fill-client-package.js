// Copies the built client into packages/client, which npm then packs.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const PACKAGE = 'packages/client';
rmSync(`${PACKAGE}/dist`, { recursive: true, force: true });
cpSync('dist/client', `${PACKAGE}/dist`, { recursive: true });
for (const name of ['LICENSE', 'schema.graphql']) cpSync(name, `${PACKAGE}/${name}`);
const codegen = readFileSync('examples/codegen.yml', 'utf8');
writeFileSync(`${PACKAGE}/codegen.yml`, codegen.replace(/cti-graphql(\/client)?/g, 'cti-graphql-client'));
