import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { tempPath } from './folder.js';
import type { Screens } from './screens.js';
import { ServerProcess } from './server-process.js';
import { Source } from './source.js';

/** The floor has nothing to fill, so it is played only the end of the warm-up. */
export const FLOOR_WARM_UP_SECONDS = 15;

/** Has the floor relay what a gateway has sent, at the same pace, to new screens. Gives the delays of their rings. */
export async function floorDelays(recording: Buffer, screens: Screens, seconds: number): Promise<number[]> {
  const path = tempPath('recording');
  writeFileSync(path, recording);
  const source = await Source.start('recording', path);
  const floor = await ServerProcess.start('../servers/relay.js', [source.started.address]);
  await screens.connect(floor.url);
  const playing = source.play(0);
  await sleep(FLOOR_WARM_UP_SECONDS * 1000);
  screens.isTiming = true;
  await sleep(seconds * 1000);
  screens.isTiming = false;
  const delays = screens.delays(await playing);
  screens.close();
  source.stop();
  await floor.stop();
  return delays;
}
