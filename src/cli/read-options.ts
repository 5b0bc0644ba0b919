import type { Command } from 'commander';
import { Environment, misreadByNode } from '../config/environment.js';
import { envName, type OptionTable, type Resolved } from '../config/kinds.js';
import { resolveOptions } from '../gateway/options/resolve.js';
import { fromConfigFile, fromEnvironment, fromFlags, type Source } from '../gateway/options/sources.js';
import { serveOptions } from '../gateway/options/tables.js';
import { UsageError } from '../config/usage-error.js';
import { decodeOptions, doctorOptions, exportOptions, simulateOptions, verifyOptions } from './options.js';

const ALL_OPTIONS = {
  ...simulateOptions,
  ...decodeOptions,
  ...doctorOptions,
  ...verifyOptions,
  ...exportOptions,
  ...serveOptions,
};
const KNOWN_VARIABLES = ['config', ...Object.keys(ALL_OPTIONS)].map(envName);

export function environmentOf(command: Command): Environment {
  const { envFile = [] } = command.opts<{ envFile?: string[] }>();
  return new Environment(process.env, [...misreadByNode(process.execArgv), ...envFile]);
}

/** Reads the flags, the environment and the files anew. `configKeys` are those that the config file may have. */
export const readOptions = <T extends OptionTable>(command: Command, table: T, configKeys?: OptionTable): Resolved<T> =>
  readWithSources(command, table, configKeys).options;

export function readWithSources<T extends OptionTable>(
  command: Command,
  table: T,
  configKeys?: OptionTable,
): { options: Resolved<T>; sources: readonly Source[] } {
  const flags = Object.fromEntries(
    Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) === 'cli'),
  );
  const environment = environmentOf(command);
  const { get } = environment;
  const config = (flags.config as string | undefined) ?? get(envName('config'));
  const files = config && configKeys ? [fromConfigFile(config, configKeys, get)] : [];
  const sources = [fromFlags(flags), fromEnvironment(table, get, environment.labelOf), ...files];
  const options = resolveOptions(table, sources, get);

  // An empty value may be a script's unset variable, which must not start the simulator by accident.
  if ('cti' in table && options.cti === undefined && (config === '' || get(envName('cti')) === '')) {
    const label = config === '' ? `--config or ${envName('config')}` : envName('cti');
    throw new UsageError(`${label} is empty. Give it a value, or leave it out to run the simulator.`);
  }
  // Orchestrators set variables of their own with this prefix, so an unknown one cannot be an error.
  for (const name of environment.unused()) {
    if (!KNOWN_VARIABLES.includes(name) && !name.startsWith(`${envName('agentPassword')}_`))
      console.error(`cti-graphql: ${name} is not an option, and is ignored.`);
  }
  return { options, sources };
}
