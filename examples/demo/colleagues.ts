// Suggests colleagues under the number box. The query needs only the scope `directory`, so it works with an agent's own token.
import { client } from './client.js';
import { byId, nameOf, option, show } from './dom.js';
import { ColleaguesDocument } from './operations.generated.js';

export async function suggestColleagues(agentId: string): Promise<void> {
  const box = byId<HTMLInputElement>('number');
  const search = box.value;
  const { colleagues } = await client.request(ColleaguesDocument, { search });
  if (box.value !== search) return;
  const options = (colleagues ?? [])
    .filter(({ id }) => id !== agentId)
    .map((one) =>
      option(
        [nameOf(one), one.teamName, one.isAvailable ? 'available' : 'busy'].filter(Boolean).join(' · '),
        one.extension,
      ),
    );
  show('colleagues', options);
}
