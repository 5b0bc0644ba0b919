import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { ENV_PREFIX, envName, kebab, type OptionTable } from '../config/kinds.js';
import type { ServeSettings } from '../gateway/options/settings.js';
import { extensionOptions, serveGroups, serveOptions } from '../gateway/options/tables.js';
import { QUIRK_DESCRIPTIONS } from '../simulator/quirks.js';
import {
  decodeOptions,
  doctorOptions,
  eraseOptions,
  exportOptions,
  simulateOptions,
  verifyOptions,
} from './options.js';
import { environmentOf, readOptions, readWithSources } from './read-options.js';

const SOURCES = `\nEach option is also ${ENV_PREFIX}<NAME> in the environment, such as ${envName('protocolVersion')}.
A flag wins over the environment, and the environment over the config file.`;

const QUIRK_HELP = [
  '\nWith each of these --quirks, the server:',
  ...Object.entries(QUIRK_DESCRIPTIONS).map(([name, description]) => `  ${name.padEnd(30)}${description}`),
].join('\n');

const collect = (item: string, items: string[] = []): string[] => [...items, item];

function addFlags(command: Command, table: OptionTable, heading = 'Options'): Command {
  for (const [name, { schema, value, help, isList }] of Object.entries(table)) {
    const byDefault = schema.parse(undefined);
    const isShown = typeof byDefault === 'string' || typeof byDefault === 'number';
    const flag = `--${byDefault === true ? 'no-' : ''}${kebab(name)}${value ? ` <${value}>` : ''}`;
    const option = new Option(flag, isShown ? `${help} (default: ${byDefault})` : help).helpGroup(`${heading}:`);
    command.addOption(isList ? option.argParser(collect) : option);
  }
  return heading === 'Options' ? command.addHelpText('after', SOURCES) : command;
}

const withConfig = (command: Command): Command =>
  command
    .option('--config <FILE>', 'Options in YAML or JSON, under the names of the flags')
    .option('--env-file <FILE>', 'Environment variables, as NAME=value lines', collect);

/** Each command is imported when it runs, so that `decode` does not wait for a GraphQL server to load. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(
    readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
  ) as Record<'version' | 'description', string>;
  const program = new Command('cti-graphql').description(`${description}.`).version(version);
  // What follows a misspelt flag may be a password.
  program.configureOutput({ outputError: (text, write) => write(text.replace(/(option '[^=\n]*)=.*'/, "$1'")) });

  const serve = withConfig(program.command('serve')).description(
    'Run the gateway. Without --cti it runs against the embedded simulator.',
  );
  for (const [heading, table] of Object.entries(serveGroups)) addFlags(serve, table, heading);
  serve.addHelpText('after', SOURCES).action(async () => {
    const read = (): ServeSettings => readOptions(serve, serveOptions, serveOptions);
    const settings = read();
    await (await import('./serve.js')).serve(settings, read);
  });

  const config = withConfig(program.command('config')).description(
    'Check the options as `serve` does, and print each one that is set, with its source. It connects to nothing, and hides secrets.',
  );
  for (const [heading, table] of Object.entries(serveGroups)) addFlags(config, table, heading);
  config.addHelpText('after', SOURCES).action(async () => {
    const { options, sources } = readWithSources(config, serveOptions, serveOptions);
    console.log((await import('./config.js')).describeConfig(options, sources).join('\n'));
  });

  const doctor = addFlags(withConfig(program.command('doctor')), doctorOptions);
  doctor
    .description(
      "Check a CTI Server, and any Redis, history and key server, changing nothing there. It takes the gateway's config file, and exits with 1 on a problem.",
    )
    .action(async () => {
      const settings = readOptions(doctor, doctorOptions, { ...serveOptions, ...doctorOptions });
      if (!(await (await import('./doctor/doctor.js')).doctor(settings, console.log))) process.exitCode = 1;
    });

  const verify = addFlags(withConfig(program.command('verify')), verifyOptions);
  verify
    .description(
      `Place test calls in a lab, and compare the model with the server after each step. It exits with 1 on a problem. Passwords come from a prompt, or from ${envName('agentPassword')}[_ID].`,
    )
    .action(async () => {
      const settings = readOptions(verify, verifyOptions, { ...serveOptions, ...verifyOptions });
      await (await import('./verify/command.js')).verifyCommand(settings, environmentOf(verify).get);
    });

  const simulate = addFlags(withConfig(program.command('simulate')), simulateOptions);
  simulate
    .description('Run the simulated CTI Server alone. Type a word on its standard input to play a fault.')
    .addHelpText('after', QUIRK_HELP)
    .action(async () => {
      const settings = readOptions(simulate, simulateOptions, simulateOptions);
      await (await import('./simulate.js')).simulate(settings);
    });

  const decode = addFlags(program.command('decode'), decodeOptions);
  decode
    .description('Print the GED-188 frames in a trace. It exits with 1 if part of the trace cannot be read.')
    .argument(
      '[FILE]',
      'A pcap or pcapng capture, hex, a hex dump, raw binary or a --trace file. Without it, standard input',
    )
    .action(async (path?: string) =>
      (await import('./decode/command.js')).decode(readOptions(decode, decodeOptions), path),
    );

  const erase = addFlags(withConfig(program.command('erase')), eraseOptions);
  erase
    .description(
      "Delete a customer's records from the history. It takes the gateway's config file, and the gateway may be running.",
    )
    .argument('<NUMBER...>', "The customer's number, in any form that can be dialled")
    .action(async (numbers: string[]) => {
      const settings = readOptions(erase, eraseOptions, serveOptions);
      console.log(await (await import('./erase.js')).eraseCustomer(settings, numbers));
    });

  const exporter = addFlags(withConfig(program.command('export')), exportOptions);
  exporter
    .description(
      "Write the history's calls or states as CSV to the standard output. It takes the gateway's config file, and the gateway may be running.",
    )
    .action(async () => {
      const settings = readOptions(exporter, exportOptions, serveOptions);
      await (await import('./export/export.js')).exportRecords(settings);
    });

  const schema = addFlags(withConfig(program.command('schema')), extensionOptions);
  schema.description("Print the GraphQL schema, with an extension's fields if you give one.").action(async () => {
    const { extension } = readOptions(schema, extensionOptions, serveOptions);
    const [{ printSchema }, { loadApi }] = await Promise.all([
      import('graphql'),
      import('../gateway/load-extension.js'),
    ]);
    // An extension may have opened a connection, which would keep the process alive.
    process.stdout.write(`${printSchema((await loadApi(extension)).schema)}\n`, () => process.exit());
  });
  return program;
}
