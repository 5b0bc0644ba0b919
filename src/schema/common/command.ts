import type { InputFieldBuilder, InputFieldRef, InputObjectRef, ObjectRef } from '@pothos/core';
import type { Payload } from '../../live/idempotency.js';
import type { Scope } from '../../resolvers/caller.js';
import { type Command, type CommandInput, runCommand } from '../../resolvers/commands/run.js';
import { needs, oncePerBuilder, type Types } from './builder.js';
import { declareRefs } from './refs.js';

type AllTypes = PothosSchemaTypes.ExtendDefaultTypes<Types>;
type Inputs = InputFieldBuilder<AllTypes, 'InputObject'>;
type OptionalText = InputFieldRef<AllTypes, string | null | undefined>;

const SETTLED = { description: 'False when the server confirmed the command and its effect did not show within 2 s.' };

export const keyField = (t: Inputs): { idempotencyKey: OptionalText } => ({
  idempotencyKey: t.string({
    description:
      'Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default.',
  }),
});

export const actorFields = (t: Inputs): Record<'agentId' | 'extension' | 'idempotencyKey', OptionalText> => ({
  agentId: t.id({ description: 'The acting agent.' }),
  extension: t.string({ description: 'The acting phone.' }),
  ...keyField(t),
});

export const callFields = (t: Inputs): Record<'callId' | 'agentId' | 'extension' | 'idempotencyKey', OptionalText> => ({
  callId: t.id({ description: 'The call.' }),
  ...actorFields(t),
});

export const NAMING =
  'Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates.';

interface Mutation<I extends object> {
  readonly description: string;
  readonly input: InputObjectRef<AllTypes, I>;
  readonly run: Command<NoInfer<I>>;
  readonly payload?: ObjectRef<AllTypes, Payload>;
  readonly scope?: Scope;
}

export const declareCommands = oncePerBuilder((builder) => {
  const { AgentType, CallType, TaskType } = declareRefs(builder);

  const AgentPayloadType = builder.objectRef<Payload>('AgentPayload').implement({
    description: 'The result of a command about an agent.',
    fields: (t) => ({
      agent: t.expose('agent', { type: AgentType, nullable: true, description: 'The agent after the command.' }),
      settled: t.exposeBoolean('settled', SETTLED),
    }),
  });

  const CallPayloadType = builder.objectRef<Payload>('CallPayload').implement({
    description: 'The result of a command about a call.',
    fields: (t) => ({
      call: t.expose('call', {
        type: CallType,
        nullable: true,
        description: 'The call after the command. Null for a new call that has not shown yet.',
      }),
      settled: t.exposeBoolean('settled', SETTLED),
    }),
  });

  const TaskPayloadType = builder.objectRef<Payload>('TaskPayload').implement({
    description: 'The result of a command about a task.',
    fields: (t) => ({
      task: t.expose('task', { type: TaskType, nullable: true, description: 'The task after the command.' }),
      settled: t.exposeBoolean('settled', SETTLED),
    }),
  });

  function mutation<I extends CommandInput>(
    name: string,
    { description, input, run, payload = CallPayloadType, scope = 'control' }: Mutation<I>,
  ): void {
    // Pothos cannot work out an argument's shape from a type parameter.
    const type: InputObjectRef<AllTypes, CommandInput> = input;
    builder.mutationField(name, (t) =>
      t.field({
        type: payload,
        nullable: true,
        description,
        args: {
          input: t.arg({
            type,
            required: true,
            description: 'What to do, and for whom.',
          }),
        },
        ...needs(scope),
        resolve: (_, args, context, { path }) => runCommand(context, name, args.input as I, run, String(path.key)),
      }),
    );
  }

  return { AgentPayloadType, CallPayloadType, TaskPayloadType, mutation };
});
