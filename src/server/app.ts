import { Hono } from 'hono';
import { suggest } from '../operations/options/suggest.js';
import { authenticate } from './access/authenticate.js';
import { sameSiteOnly } from './access/same-site.js';
import { observe } from './observe.js';
import { describeError, Problem, problemResponse, wrongMethod } from './problem.js';
import { discardUnreadBody } from './requests/body.js';
import { addTusHeaders } from './requests/tus.js';
import { jobRoutes } from './routes/jobs.js';
import { operationRoutes } from './routes/operations.js';
import { pageRoutes } from './routes/page.js';
import { referenceRoutes } from './routes/reference.js';
import { statusRoutes } from './routes/status.js';
import { uploadRoutes } from './routes/uploads.js';
import type { Env, Exchange, Services } from './services.js';
import { UPLOADS_PATH } from './uploads.js';

/** Every route. Those under /v1/, and /metrics, need a token where the server has any. */
export function createApp(services: Services): Hono<Env> {
  const { settings, tokens, log } = services;
  const app = new Hono<Env>();
  const authenticated = authenticate(tokens, settings.rateLimit);

  app.use(observe(services)).use(`${UPLOADS_PATH}/*`, addTusHeaders);
  app.use(discardUnreadBody, sameSiteOnly(settings.host, settings.allowHost ?? []));
  app.use('/v1/*', authenticated).use('/metrics', authenticated);
  app.route('/', statusRoutes(services));
  app.route('/', pageRoutes(settings));
  app.route('/', referenceRoutes(services));
  app.route('/', operationRoutes(services));
  app.route('/', jobRoutes(services));
  app.route('/', uploadRoutes(services));

  function refuse(error: Error, c: Exchange): Response {
    const { requestId } = c.var;
    const problem = describeError(error);
    if (problem.status >= 500 && !(error instanceof Problem)) log.error({ requestId, err: error }, 'request failed');
    const retry: Record<string, string> = problem.status === 503 ? { 'Retry-After': '5' } : {};
    return problemResponse({ ...problem, requestId }, error instanceof Problem ? error.headers : retry);
  }
  return app.onError(refuse).notFound((c) => refuse(noRoute(app, c), c));
}

function noRoute(app: Hono<Env>, { req: { method, path } }: Exchange): Problem {
  const routes = app.routes.filter((route) => !route.path.endsWith('*'));
  const pattern = path.replace(/(?<=\/)[0-9a-f]{32}(?=\/|$)/, ':id');
  const methods = routes
    .filter((route) => route.path === pattern && route.method !== 'ALL')
    .map(({ method }) => method);
  // Hono answers HEAD with the route for GET.
  const allowed = [...new Set(methods.flatMap((name) => (name === 'GET' ? [name, 'HEAD'] : name)))];
  if (allowed.length > 0) return wrongMethod(path, method, allowed);
  const paths = routes.filter((route) => [method, 'ALL'].includes(route.method)).map((route) => route.path);
  const asJob = path.replace('/v1/', '/v1/jobs/');
  const hint = suggest(paths.includes(asJob) ? asJob : path, paths);
  return new Problem(404, `There is no route ${path}.${hint} /docs lists the routes.`);
}
