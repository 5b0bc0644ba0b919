import { type DocumentNode, type FieldNode, Kind, parse, print, valueFromASTUntyped } from '@0no-co/graphql.web';
import { ClientError } from './errors.js';

export type Variables = Record<string, unknown>;

/** Text, or what `gql` or GraphQL Code Generator makes of it. */
export type Document<Result, V> = string | ({ __apiType?: (variables: V) => Result } & object);

export interface Operation {
  readonly query: string;
  readonly type: string;
  readonly root?: FieldNode;
  readonly roots: readonly FieldNode[];
  /** Lists a field's subfields, with fragments expanded. */
  fieldsOf(field: FieldNode | undefined): FieldNode[];
}

const badDocument = (message: string): ClientError => new ClientError('BAD_DOCUMENT', message);

/** GraphQL keeps names that begin with this for itself, so it clashes with none of the user's. */
const MARK = '__';
const TOKENS = /#.*|"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\])*"|\$?\w+/g;

/**
 * The parser takes a name that only begins with a keyword for that keyword, so it reads `...ongoingCall` as `... on goingCall`.
 * It also refuses some valid escapes. So it gets a copy without either. The gateway gets the document as it was written.
 */
const forOurParser = (query: string): string =>
  query.replace(TOKENS, (token) => {
    if (token.startsWith('"') && token.includes('\\')) return '""';
    return /^(on|true|false|null)\w/.test(token) ? MARK + token : token;
  });

export function readOperation(document: string | object): Operation {
  const query =
    typeof document === 'object' && 'kind' in document
      ? print(document as DocumentNode)
      : (document as string).toString();
  let definitions: DocumentNode['definitions'];
  try {
    ({ definitions } = parse(forOurParser(query)));
  } catch (error) {
    throw new ClientError('GRAPHQL_PARSE_FAILED', (error as Error).message);
  }
  const [operation, another] = definitions.flatMap((node) => (node.kind === Kind.OPERATION_DEFINITION ? node : []));
  if (!operation || another) throw badDocument('A document must hold one operation.');

  type Parent = Pick<FieldNode, 'selectionSet'> | undefined;
  const fieldsOf = (parent: Parent, seen: readonly string[] = []): FieldNode[] =>
    (parent?.selectionSet?.selections ?? []).flatMap((node) => {
      if (node.kind === Kind.FIELD) return node;
      if (node.kind === Kind.INLINE_FRAGMENT) return fieldsOf(node, seen);
      const { value } = node.name;
      const fragment = definitions.find((each) => each.kind === Kind.FRAGMENT_DEFINITION && each.name.value === value);
      return seen.includes(value) ? [] : fieldsOf(fragment as Parent, [...seen, value]);
    });
  const roots = fieldsOf(operation);
  return { query, type: operation.operation, root: roots[0], roots, fieldsOf: (field) => fieldsOf(field) };
}

/** The agents, phones and calls that a document's mutations name. Those that name none have one subject in common. */
export function subjectsOf({ roots }: Operation, variables: object | undefined): string[] {
  return roots.flatMap((root) => {
    const node = root.arguments?.find(({ name }) => name.value === 'input')?.value;
    const input = (node && valueFromASTUntyped(node, variables as Variables)) as
      Record<string, string | number> | undefined;
    const { agentId, supervisorId, extension, callId } = input ?? {};
    const named = [
      agentId && `agent ${agentId}`,
      supervisorId && `agent ${supervisorId}`,
      extension && `phone ${extension}`,
      callId && `call ${callId}`,
    ];
    return named.some(Boolean) ? named.flatMap((subject) => subject || []) : '';
  });
}

const ITEMS: Partial<Record<string, string>> = { callEvents: 'call', agentEvents: 'agent', taskEvents: 'task' };

export const isFeed = ({ root }: Operation): boolean => ITEMS[root?.name.value ?? ''] !== undefined;
export const hasCursors = (operation: Operation): boolean =>
  isFeed(operation) || operation.root?.name.value === 'callRecordAdded';

/** Throws unless the subscription can be resumed and, for `watch`, kept as a list. Gives the item's key in a result. */
export function checkFeed(operation: Operation, method: 'watch' | 'events'): string {
  const { root } = operation;
  const lacks = (what: string): ClientError => badDocument(`${method} needs a subscription that ${what}.`);
  const itemName = ITEMS[root?.name.value ?? ''];
  if (!itemName && method === 'watch') throw lacks('is to callEvents, agentEvents or taskEvents');
  const argument = (name: string): string | undefined => {
    const found = root?.arguments?.find((each) => each.name.value === name);
    return found && print(found.value);
  };
  if (argument('after') !== '$after') throw lacks('declares $after: String, and passes it on as after: $after');

  const selects = (parent: FieldNode | undefined, name: string): boolean =>
    operation.fieldsOf(parent).some((field) => field.name.value === name && (field.alias?.value ?? name) === name);
  const missing = [...(itemName ? ['kind'] : []), 'cursor', ...(method === 'watch' ? ['matches'] : [])].filter(
    (name) => !selects(root, name),
  );
  const item = operation.fieldsOf(root).find((field) => field.name.value === itemName && selects(field, 'id'));
  if (method === 'watch' && !item) missing.push(`${itemName} { id }`);
  if (missing.length) throw lacks(`selects ${missing.join(', ')}`);
  if (method === 'watch' && argument('kinds')) throw lacks('has no kinds, since a list needs every change');
  return item?.alias?.value.replace(/^__(?=on|true|false|null)/, '') ?? itemName ?? '';
}
