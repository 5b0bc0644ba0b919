import { client } from './client.js';
import { type QueueFragment, QueuesDocument, SkillGroupsDocument } from './operations.generated.js';

export interface Queue {
  readonly name: string;
  readonly isVoice: boolean;
  readonly figures?: QueueFragment;
}

const VOICE = '1';
const RETRY_MS = 2_000;
const queues = new Map<string, Queue>();

export const currentQueues = (): Queue[] => [...queues.values()];

/** Reads the list of skill groups, and drops those that have been deleted. */
async function readGroups(): Promise<void> {
  const { skillGroups } = await client.request(SkillGroupsDocument);
  const before = new Map(queues);
  queues.clear();
  for (const { id, name, mediaDomainId } of skillGroups)
    queues.set(id, { name: name ?? id, isVoice: (mediaDomainId ?? VOICE) === VOICE, figures: before.get(id)?.figures });
}

export async function followQueues(redraw: () => void): Promise<void> {
  let reading: Promise<void> | undefined;
  try {
    await readGroups();
    for await (const figures of client.events(QueuesDocument, { ids: [...queues.keys()] })) {
      const id = figures.skillGroupId ?? '';
      const queue = queues.get(id);
      if (queue) queues.set(id, { ...queue, figures });
      redraw();
      // A problem may be that the group was deleted. If the list cannot be read either, the group stays, dimmed.
      if (figures.problem)
        reading ??= readGroups()
          .then(redraw, () => undefined)
          .finally(() => (reading = undefined));
    }
  } catch {
    queues.clear();
    redraw();
    setTimeout(() => void followQueues(redraw), RETRY_MS);
  }
}
