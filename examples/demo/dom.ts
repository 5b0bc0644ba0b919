import { client } from './client.js';

type Child = Node | string | number | null | undefined | false;

/** Children that are strings become text nodes, so call data can never be taken for markup. */
export function element(tag: string, className: string, ...children: Child[]): HTMLElement {
  const node = document.createElement(tag);
  node.className = className;
  node.append(
    ...children.flatMap((child) => (child instanceof Node ? child : child || child === 0 ? String(child) : [])),
  );
  return node;
}

export const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;

export function show(id: string, children: readonly HTMLElement[], whenEmpty = ''): void {
  byId(id).replaceChildren(...(children.length || !whenEmpty ? children : [element('p', 'empty', whenEmpty)]));
}

/** Names a button by its label, and by the call or the colleague that it is for. */
const purposeOf = (node: Element): string =>
  `${node.closest<HTMLElement>('[data-for]')?.dataset.for} ${node.textContent}`;

/** Redraws a panel. The keyboard stays on the same button, or else goes to the panel, where no key gives a command. */
export function keepingFocus(panel: HTMLElement, redraw: () => void): void {
  const focused = document.activeElement;
  const purpose = focused && panel.contains(focused) ? purposeOf(focused) : undefined;
  redraw();
  if (!purpose || (focused?.isConnected && focused.checkVisibility() && !focused.matches(':disabled'))) return;
  const buttons = [...panel.querySelectorAll<HTMLElement>('button:enabled')].filter((each) => each.checkVisibility());
  (buttons.find((each) => purposeOf(each) === purpose) ?? panel).focus({ preventScroll: true });
}

/** Says which call or colleague the buttons in a node are for. */
export function markedFor(id: string, node: HTMLElement): HTMLElement {
  node.dataset.for = id;
  return node;
}

export const option = (label: string, value = label): HTMLElement =>
  Object.assign(element('option', '', label), { value });

export function button(label: string, className: string, onClick: () => void): HTMLElement {
  return Object.assign(element('button', className, label), { onclick: onClick });
}

export const words = (name: string): string =>
  name.replace(/^CECX?_/, '').replace(/(?<=.)[^]*/, (rest) => rest.toLowerCase().replaceAll('_', ' '));

export const duration = (seconds: number): string =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

const elapsed = (since: string): string => duration(Math.abs(client.now() - Date.parse(since)) / 1000);

/** Counts by itself: up from a time in the past, or down to one in the future. */
export function timer(since: string | null | undefined): HTMLElement {
  const node = element('time', '', since ? elapsed(since) : '–');
  if (since) node.dataset.since = since;
  return node;
}

setInterval(() => {
  for (const node of document.querySelectorAll<HTMLElement>('time[data-since]'))
    node.textContent = elapsed(node.dataset.since ?? '');
}, 1_000);

export const nameOf = (agent: { firstName?: string | null; lastName?: string | null } | null | undefined): string =>
  [agent?.firstName, agent?.lastName].filter(Boolean).join(' ');

export const phoneNumber = (digits: string | null | undefined): string =>
  digits?.replace(/^(\d{3})(\d{3})(\d{4})$/, '($1) $2-$3') ?? 'Unknown';
