import { readdirSync, readFileSync } from 'node:fs';
import { playFlow } from '../support/flow.js';

const FOLDER = 'test/fixtures/flows';
const FLOWS = readdirSync(FOLDER)
  .filter((name) => name.endsWith('.json'))
  .map((name) => [name, readFileSync(`${FOLDER}/${name}`, 'utf8')]);

/** Gives each connection a name that says nothing about its device. */
const opaque = (text) =>
  text.replace(
    /("(?:\w*Connection|Primary|Secondary|ConnectedParty)DeviceID": *")([^"]+)/g,
    (_, field, id) => `${field}x${Buffer.from(id).toString('base64url')}`,
  );

test.each(FLOWS)('%s ends in its right values, with plain and with opaque connection IDs', async (_, text) => {
  await Promise.all([playFlow(JSON.parse(text)), playFlow(JSON.parse(opaque(text)), { asLiterals: true })]);
});
