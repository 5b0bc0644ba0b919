import { type Colleague, colleagues, DEFAULT_COLLEAGUES } from '../../resolvers/colleagues.js';
import { needs, oncePerBuilder } from '../common/builder.js';

export const declareColleagues = oncePerBuilder((builder) => {
  const ColleagueType = builder.objectRef<Colleague>('Colleague').implement({
    description: 'A signed-in agent, as far as someone who wants to transfer a call needs to know.',
    fields: (t) => ({
      id: t.exposeID('id', { description: "The agent's ID." }),
      firstName: t.exposeString('firstName', { nullable: true, description: 'The configured first name.' }),
      lastName: t.exposeString('lastName', { nullable: true, description: 'The configured last name.' }),
      extension: t.exposeString('extension', { description: 'The number to consult, or to transfer to.' }),
      teamName: t.exposeString('teamName', { nullable: true, description: "The name of the agent's team." }),
      isAvailable: t.exposeBoolean('isAvailable', { description: 'True while the agent is ready for a call.' }),
    }),
  });

  builder.queryField('colleagues', (t) =>
    t.field({
      type: [ColleagueType],
      nullable: true,
      description: 'Signed-in agents, by name. It needs the scope `directory`, and is not narrowed by a binding.',
      args: {
        search: t.arg.string({ description: 'The start of a name or an extension. Case and accents do not matter.' }),
        first: t.arg.int({ defaultValue: DEFAULT_COLLEAGUES, description: 'The most colleagues to give.' }),
      },
      ...needs('directory'),
      resolve: (_, args, context) => colleagues(context, args),
    }),
  );
});
