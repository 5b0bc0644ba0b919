import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Caller } from '../../resolvers/caller.js';
import { apiError } from '../../resolvers/errors.js';
import type { Services } from '../../resolvers/services.js';
import { credentialIn } from '../auth/authenticator.js';
import { CredentialError, KeysUnavailableError } from '../auth/errors.js';
import { isAllowedOrigin } from '../auth/origins.js';
import type { Metrics } from '../metrics.js';
import type { Dependencies } from '../dependencies.js';
import type { Routes } from '../options.js';
import { demoPage, explorerPage, type Page } from './pages.js';
import { refuse, respond } from './respond.js';
import { Exchange } from './yoga.js';

export const GRAPHQL_PATH = '/graphql';
const ROUTE = /\/(graphql|metrics|healthz|readyz|demo(\/[\w.]*)?)?$/;

/**
 * The route that a request is for. In another server the gateway does not know its prefix, so it goes by the end of the
 * path. Express takes the prefix off `url`, which leaves nothing if the prefix itself is /graphql.
 */
export function routeOf(
  { url = '', originalUrl = url }: IncomingMessage & { originalUrl?: string },
  isMounted: boolean,
): string {
  const path = originalUrl.split('?', 1)[0] ?? '';
  return isMounted ? (ROUTE.exec(path)?.[0] ?? path) : path;
}

function show(response: ServerResponse, { type, body }: Page): void {
  // Framing is denied, because another site could trick a click on these pages into a command.
  response
    .writeHead(200, { 'content-type': type, 'x-frame-options': 'DENY', 'x-content-type-options': 'nosniff' })
    .end(body);
}

export class Router {
  constructor(
    private readonly dependencies: Dependencies,
    private readonly services: Services,
    private readonly metrics: Metrics,
    private readonly routes: Routes,
  ) {}

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const problem = this.dependencies.origins.problemOf(request);
    const path = routeOf(request, this.routes.isMounted);
    // A browser hides every other refusal of an origin from the page. This answer tells it only what it could guess.
    if (request.method === 'GET' && path === GRAPHQL_PATH && request.url?.endsWith('?origin-check'))
      return respond(
        response.setHeader('access-control-allow-origin', '*').setHeader('cache-control', 'no-store'),
        problem ? 403 : 200,
        { allowed: !problem },
      );
    if (problem) return refuse(response, 403, apiError('FORBIDDEN', problem));
    if (this.answerCors(request, response)) return;

    const wantsPage = request.method === 'GET' && request.headers.accept?.includes('text/html');
    if (path === '/metrics') await this.serveMetrics(request, response);
    else if (path !== GRAPHQL_PATH) await this.serveOther(path, response);
    else if (wantsPage && this.routes.graphiql) show(response, await explorerPage(this.hasDemo));
    else await this.serveGraphQL(request, response);
  }

  private get hasDemo(): boolean {
    return this.services.simulation !== undefined && this.dependencies.authenticator.isOpen;
  }

  /**
   * Sets the CORS headers, and returns true for a preflight. Credentials go in a header, so cookies are never allowed.
   */
  private answerCors({ method, headers }: IncomingMessage, response: ServerResponse): boolean {
    if (this.routes.allowedOrigins.length) response.setHeader('vary', 'origin');
    if (headers.origin === undefined || !isAllowedOrigin(this.routes, headers.origin)) return false;
    response.setHeader('access-control-allow-origin', headers.origin);
    response.setHeader('access-control-expose-headers', 'gateway-time');
    if (method !== 'OPTIONS') return false;
    response.writeHead(204, {
      'access-control-allow-methods': 'GET, POST',
      'access-control-allow-headers': headers['access-control-request-headers'] ?? 'authorization, content-type',
      'access-control-max-age': '600',
    });
    response.end();
    return true;
  }

  /** Gives undefined if it has refused the request. */
  private async identify(request: IncomingMessage, response: ServerResponse): Promise<Caller | undefined> {
    try {
      return await this.dependencies.authenticator.identify(credentialIn(request.headers), request);
    } catch (error) {
      if (!(error instanceof CredentialError)) throw error;
      const isOutage = error instanceof KeysUnavailableError;
      const refusal = apiError(isOutage ? 'AUTH_UNAVAILABLE' : 'UNAUTHENTICATED', error.message);
      this.metrics.countErrors([refusal]);
      if (isOutage) refuse(response.setHeader('retry-after', '5'), 503, refusal);
      else refuse(response.setHeader('www-authenticate', 'Bearer'), 401, refusal);
      return undefined;
    }
  }

  private async serveGraphQL(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.method === 'GET') response.setHeader('cache-control', 'no-store');
    response.setHeader('gateway-time', Date.now());
    const caller = await this.identify(request, response);
    if (caller) await new Exchange(this.dependencies, request, response, caller).serve();
  }

  private async serveMetrics(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { registry } = this.metrics;
    if (this.routes.metricsAuth && !(await this.identify(request, response))) return;
    show(response, { type: registry.contentType, body: Buffer.from(await registry.metrics()) });
  }

  private async serveOther(path: string, response: ServerResponse): Promise<void> {
    const { health, simulation } = this.services;
    if (path === '/healthz') return respond(response, 200, { alive: true });
    if (path === '/readyz') {
      // These routes need no credential, so the reason, which names servers, is left to the `status` query.
      const ready = health.ready && !this.dependencies.pipeline.isDraining;
      return respond(response, ready ? 200 : 503, { ready });
    }
    const location = this.routes.isMounted ? `.${GRAPHQL_PATH}` : GRAPHQL_PATH;
    if (path === '/' && this.routes.graphiql) return void response.writeHead(302, { location }).end();

    const page = simulation && (await demoPage(path));
    if (page?.type.startsWith('text/html') && !this.hasDemo)
      refuse(
        response,
        404,
        apiError('NOT_FOUND', 'The demo sends no credential, so it needs a gateway without authentication.'),
      );
    else if (page) show(response, page);
    else refuse(response, 404, apiError('NOT_FOUND', `There is nothing here. The API is at ${GRAPHQL_PATH}.`));
  }
}
