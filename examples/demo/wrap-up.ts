// The notes for calls that have ended. A note's form outlasts the wrap-up, since the server takes a note for two minutes.
import { run } from './api.js';
import { client } from './client.js';
import { byId, element, phoneNumber, show, timer } from './dom.js';
import { type AgentFragment, SetDataDocument } from './operations.generated.js';
import { save, saved } from './saved.js';

interface Note {
  readonly agentId: string;
  readonly callId: string;
  readonly customer: string;
  /** When the draft is sent without being asked for, so that it is not too late. */
  sendAt?: number;
  text: string;
}

const PATIENCE_MS = 100_000;
const input = byId<HTMLInputElement>('note');
/** The oldest comes first. An agent sees one at a time, and keeps it while it has a draft. */
let notes = saved<Note[]>('notes') ?? [];
let current: Note | undefined;
/** The agent and call of the last note that was finished, whose wrap-up may show for a moment longer. */
let finished: string | undefined;

function keep(kept: Note[]): void {
  notes = kept;
  save('notes', notes);
}

input.oninput = () => {
  if (current) current.text = input.value;
  keep(notes);
};

async function send({ agentId, callId, text }: Note): Promise<void> {
  if (text) await client.request(SetDataDocument, { input: { agentId, callId, data: { wrapUp: text } } });
}

/** Sends the note that is shown, and gives its call's ID. If that fails, the draft stays. */
export async function finishNote(): Promise<string | undefined> {
  const note = current;
  if (!note) return undefined;
  await send(note);
  keep(notes.filter((other) => other !== note));
  finished = `${note.agentId} ${note.callId}`;
  return note.callId;
}

/** Sends the drafts that have waited too long, and then calls `redraw`. One that is being typed stays open. */
export function sendOldNotes(redraw: () => void): void {
  for (const note of notes.filter(({ sendAt = Infinity }) => sendAt < client.now())) {
    note.sendAt = undefined;
    run(async () => {
      await send(note);
      if (note !== current || document.activeElement !== input) keep(notes.filter((other) => other !== note));
      redraw();
    });
  }
}

export function showWrapUp({ id: agentId, wrapUpCall, wrapUpEndsAt }: AgentFragment, isOnCall: boolean): void {
  const hasForm = notes.some((note) => note.agentId === agentId && note.callId === wrapUpCall?.id);
  if (wrapUpCall && !hasForm && finished !== `${agentId} ${wrapUpCall.id}`) {
    const customer = phoneNumber(wrapUpCall.customerNumber);
    // An older form that is still empty makes way.
    const others = notes.filter((note) => note.text || note.agentId !== agentId);
    keep([...others, { agentId, callId: wrapUpCall.id, customer, text: '', sendAt: client.now() + PATIENCE_MS }]);
  }
  const isUnused = isOnCall && current?.agentId === agentId && !current.text && document.activeElement !== input;
  if (isUnused && current?.callId !== wrapUpCall?.id) keep(notes.filter((note) => note !== current));

  const note = notes.find((each) => each.agentId === agentId);
  if (note !== current) input.value = note?.text ?? '';
  current = note;
  byId('wrap-up').hidden = !note;
  const isWrappingUp = note?.callId === wrapUpCall?.id;
  const title = element('span', '', `${isWrappingUp ? 'Wrap-up' : 'Note'} for ${note?.customer}`);
  show('wrapping', isWrappingUp ? [title, timer(wrapUpEndsAt)] : [title]);
}
