import { Hono } from 'hono';
import { describeApi } from '../openapi/document.js';
import { referencePage } from '../openapi/reference-page.js';
import type { Env, Services } from '../services.js';

export function referenceRoutes({ operations, protocols, tokens }: Services): Hono<Env> {
  const document = describeApi(operations.values(), protocols.values(), tokens.required);
  const policy = { 'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'" };
  return new Hono<Env>()
    .get('/openapi.json', (c) => c.body(JSON.stringify(document), 200, { 'Content-Type': 'application/json' }))
    .get('/docs', (c) => c.html(referencePage(document), 200, policy));
}
