// The note for a call. Its form outlasts the wrap-up, since the server takes a note for two minutes after the call.
import { run } from './api.js';
import { client } from './client.js';
import { byId, element, keepingFocus, phoneNumber, show, timer } from './dom.js';
import { type AgentFragment, SetDataDocument } from './operations.generated.js';

const LINGER_MS = 100_000;
const note = byId<HTMLInputElement>('note');
let subject: { agentId: string; callId: string; customer: string } | undefined;
let closing: ReturnType<typeof setTimeout> | undefined;

function close(): void {
  clearTimeout(closing);
  subject = closing = undefined;
  note.value = '';
  keepingFocus(byId('softphone'), () => (byId('wrap-up').hidden = true));
}

/** Sends the note, and closes the form once that has worked. */
export async function saveNote(): Promise<void> {
  const saved = subject;
  if (!saved) return;
  const input = { agentId: saved.agentId, callId: saved.callId, data: { wrapUp: note.value } };
  if (note.value) await client.request(SetDataDocument, { input });
  if (subject === saved) close();
}

/** Closes the form without its agent's asking, so a draft is saved first. */
function putAway(): void {
  if (subject && note.value) {
    const input = { agentId: subject.agentId, callId: subject.callId, data: { wrapUp: note.value } };
    run(() => client.request(SetDataDocument, { input }));
  }
  close();
}

export function showWrapUp({ id: agentId, wrapUpCall, wrapUpEndsAt }: AgentFragment, isOnCall: boolean): void {
  const isInUse = note.value !== '' || document.activeElement === note;
  const hasMovedOn = wrapUpCall ? wrapUpCall.id !== subject?.callId : isOnCall && !isInUse;
  if (subject && (hasMovedOn || subject.agentId !== agentId)) putAway();
  if (wrapUpCall) subject ??= { agentId, callId: wrapUpCall.id, customer: phoneNumber(wrapUpCall.customerNumber) };
  if (!subject) return;
  if (!wrapUpCall) closing ??= setTimeout(putAway, LINGER_MS);
  byId('wrap-up').hidden = false;
  const title = element('span', '', `${wrapUpCall ? 'Wrap-up' : 'Note'} for ${subject.customer}`);
  show('wrapping', wrapUpCall ? [title, timer(wrapUpEndsAt)] : [title]);
}
