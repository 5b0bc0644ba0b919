// What outlasts a reload. Each tab has its own, so that two tabs can be two agents.

export const saved = <T>(name: string): T | undefined =>
  (JSON.parse(sessionStorage.getItem(name) ?? 'null') as T | null) ?? undefined;

export const save = (name: string, value: unknown): void => sessionStorage.setItem(name, JSON.stringify(value));
