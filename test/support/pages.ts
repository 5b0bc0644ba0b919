import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];
export const read = (page: string) => readFileSync(page, 'utf8');
export const all = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, match]) => match);
export const blocks = (page: string, language: string) =>
  all(read(page), new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'));
