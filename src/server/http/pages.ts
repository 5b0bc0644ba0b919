// The pages for browsers. All their files come from this package, because contact centres are often offline.
import { readdir, readFile } from 'node:fs/promises';

export interface Page {
  readonly type: string;
  readonly body: Buffer;
}

const inPackage = (path: string): URL => new URL(`../../../${path}`, import.meta.url);
const HTML = 'text/html; charset=utf-8';
const CSS = 'text/css; charset=utf-8';
const SCRIPT = 'text/javascript; charset=utf-8';

// GraphiQL's drag-to-reorder shifts the tabs on every resize, so that they jump from under the mouse.
const STEADY_TABS = '<style>.graphiql-tab { transform: none !important }</style>';

const DEMO_LINK =
  '<a href="./demo" style="position: fixed; z-index: 9; right: 36px; bottom: 28px; font: 600 14px system-ui, sans-serif; color: #2f6feb">Open the demo</a>';

async function renderExplorer(hasDemo: boolean): Promise<Page> {
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const names = (await readdir(inPackage('examples/graphiql/'))).filter((name) => name.endsWith('.graphql')).sort();
  const queries = await Promise.all(names.map((name) => readFile(inPackage(`examples/graphiql/${name}`), 'utf8')));
  const defaultTabs = queries.map((query) => ({ query }));
  const options = {
    title: 'cti-graphql',
    subscriptionsProtocol: 'WS' as const,
    defaultTabs,
    // Without this, Yoga's welcome text would replace the first tab.
    initialQuery: null,
    defaultEditorToolsVisibility: false,
    // A token in the headers pane must not be kept in the browser's storage.
    shouldPersistHeaders: false,
  };
  const html = renderGraphiQL(options)
    .replace('</head>', `${STEADY_TABS}</head>`)
    .replace(/<\/body>\s*<\/html>\s*$/, `${hasDemo ? DEMO_LINK : ''}$&`);
  return { type: HTML, body: Buffer.from(html) };
}

const explorers: { withDemo?: Promise<Page>; alone?: Promise<Page> } = {};

/** GraphiQL is 9 MB, so it is only loaded on first use. */
export const explorerPage = (hasDemo: boolean): Promise<Page> =>
  (explorers[hasDemo ? 'withDemo' : 'alone'] ??= renderExplorer(hasDemo));

const DEMO_FILES: ReadonlyMap<string, readonly [path: string, type: string]> = new Map([
  ['/demo', ['examples/demo/index.html', HTML]],
  ['/demo/', ['examples/demo/index.html', HTML]],
  ['/demo/style.css', ['examples/demo/style.css', CSS]],
  ['/demo/softphone.css', ['examples/demo/softphone.css', CSS]],
  ['/demo/app.js', ['dist/examples/demo.js', SCRIPT]],
  ['/demo/reports', ['examples/demo/reports.html', HTML]],
  ['/demo/reports.css', ['examples/demo/reports.css', CSS]],
  ['/demo/reports.js', ['dist/examples/reports.js', SCRIPT]],
]);

export async function demoPage(route: string): Promise<Page | undefined> {
  const [path, type] = DEMO_FILES.get(route) ?? [];
  if (!path || !type) return undefined;
  const body = await readFile(inPackage(path));
  if (type !== HTML) return { type, body };
  // The links are made relative, so that they also hold under another server's prefix.
  const root = route === '/demo' ? './' : '../';
  return { type, body: Buffer.from(body.toString().replace(/(href|src)="\//g, `$1="${root}`)) };
}
