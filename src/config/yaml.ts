// Parses YAML, and so JSON too. No error quotes the text, which holds secrets.
import { type Document, isMap, isNode, isPair, isScalar, isSeq, LineCounter, parseDocument, Scalar, visit } from 'yaml';
import { camel } from './kinds.js';
import { UsageError } from './usage-error.js';

type Pitfall = readonly [offset: number, problem: string];

const QUOTE_IT = "Put the value in single quotes, as in 'value'.";
const BACKSLASHES =
  'a backslash in double quotes begins an escape. Put a Windows path in single quotes, or in JSON write \\\\ or /.';
const STANDARD_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)$/;
const SECRET_NAME = /(password|passphrase|secret|^key)$/i;

const meaningOf = (sign: string, meaning: string): string =>
  `a value that begins with ${sign} is ${meaning} in YAML. ${QUOTE_IT}`;

/** "C:\temp\new.pem" is valid YAML, with a tab and a line break in it. */
const isMangledPath = ({ type, value }: Scalar, source: string): boolean =>
  type === Scalar.QUOTE_DOUBLE &&
  (/^"([a-z]:|\.{1,2})\\(?![\\/"])/i.test(source) || (/\.\w{2,5}"$/.test(source) && /\p{Cc}/u.test(String(value))));

/** Values that YAML takes for something else than their writer did, often without an error. */
function firstPitfall(document: Document, text: string): Pitfall | undefined {
  const traps: Pitfall[] = [];
  const aliases = new Set<string>();
  visit(document, {
    Alias(_, alias) {
      aliases.add(alias.source);
      if (!alias.resolve(document)) traps.push([alias.range?.[0] ?? 0, meaningOf('*', 'a reference')]);
    },
  });
  visit(document, {
    Scalar(place, node, path) {
      const [start = 0, end = 0] = node.range ?? [];
      const parent = path.at(-1);
      const name = isPair(parent) && isScalar(parent.key) ? String(parent.key.value) : '';
      const isLost = start === end || SECRET_NAME.test(name);
      if (node.tag && !STANDARD_TAG.test(node.tag)) traps.push([start, meaningOf('!', 'a tag')]);
      else if (node.anchor && !aliases.has(node.anchor) && isLost) traps.push([start, meaningOf('&', 'a label')]);
      else if (place !== 'key' && start === end && /^[ \t]*#/.test(text.slice(end)))
        traps.push([start, meaningOf('#', 'a comment')]);
      else if (isMangledPath(node, text.slice(start, end))) traps.push([start, BACKSLASHES]);
    },
  });
  return traps.sort(([a], [b]) => a - b)[0];
}

function firstError({ errors: [error] }: Document, text: string): Pitfall | undefined {
  if (!error) return undefined;
  const [offset] = error.pos;
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1)[0] ?? '';
  if (error.code === 'BAD_DQ_ESCAPE' || /\\"\s*,?$/.test(line)) return [offset, BACKSLASHES];
  const problem = error.code.toLowerCase().replaceAll('_', ' ');
  const hasSigns = /(:|^\s*-)\s+([*!&@`%|>,?[\]{}]|[^"'].*:( |$))/.test(line);
  return [offset, hasSigns ? `${problem}. If the value is meant as text, put it in single quotes.` : `${problem}.`];
}

/** Text that is copied from a web page or a word processor has these, and they look like any other space. */
function noBreakSpace(text: string): Pitfall | undefined {
  const { index } = /^[ \t-]*([a-z][\w-]*(:\u00a0|\u00a0+:)|\u00a0[\u00a0 -]*[a-z][\w-]*:)/m.exec(text) ?? {};
  return index === undefined ? undefined : [index, 'it has a no-break space where YAML needs a plain one.'];
}

/** With `asText` every value stays a string, so that an ID keeps its leading zeros. */
export function parseData(text: string, where: string, asText: boolean): unknown {
  const lineCounter = new LineCounter();
  const schema = asText ? { schema: 'failsafe', customTags: ['null' as const] } : {};
  const document = parseDocument(text, { ...schema, lineCounter, prettyErrors: false, logLevel: 'error' });
  const [offset, problem] = noBreakSpace(text) ?? firstError(document, text) ?? firstPitfall(document, text) ?? [0];
  if (problem)
    throw new UsageError(`${where} is not valid YAML or JSON at line ${lineCounter.linePos(offset).line}: ${problem}`);

  visit(document, {
    Scalar(_, node) {
      if (node.type?.startsWith('BLOCK_')) node.value = String(node.value).trim();
    },
  });
  try {
    return document.toJS();
  } catch {
    throw new UsageError(`${where} has too many references to its own parts.`);
  }
}

/** The line of the value at `path`, whose keys are in camelCase. For a value that is missing, it is its parent's. */
export function lineOf(text: string, path: readonly PropertyKey[]): number {
  const lineCounter = new LineCounter();
  let node: unknown = parseDocument(text, { lineCounter, logLevel: 'silent' }).contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => camel(String(key)) === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair?.key ?? node;
    if (isNode(start)) offset = start.range?.[0] ?? offset;
  }
  return lineCounter.linePos(offset).line;
}
