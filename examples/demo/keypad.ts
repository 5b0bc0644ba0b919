// Sends tones on a call, as an IVR wants them.
import { run } from './api.js';
import { client } from './client.js';
import { button, byId, show } from './dom.js';
import { type CallFragment, SendTonesDocument } from './operations.generated.js';

let target: { callId: string; agentId: string } | undefined;

async function press(digits: string): Promise<void> {
  if (!target) return;
  await client.request(SendTonesDocument, { input: { ...target, digits } });
  const sent = byId('tones');
  sent.textContent = (sent.textContent || 'Sent ') + digits;
}

show(
  'keys',
  [...'123456789*0#'].map((key) => button(key, '', () => run(() => press(key)))),
);

function open(on: typeof target): void {
  target = on;
  byId('keypad').hidden = !on;
  byId('tones').textContent = '';
}

export const toggleKeypad = (on: NonNullable<typeof target>): void =>
  open(target?.callId === on.callId ? undefined : on);

/** Closes the keypad once its call has ended, or is on hold. */
export function updateKeypad(own: readonly CallFragment[], agentId: string): void {
  const party = own.find(({ id }) => id === target?.callId)?.parties.find(({ agent }) => agent?.id === agentId);
  if (target?.agentId !== agentId || !party?.allowedActions.includes('SEND_DTMF')) open(undefined);
}
