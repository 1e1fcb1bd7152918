import { html, raw } from 'hono/html';
import type { OpenApiDocument } from './document.js';
import type { Parameter, Route } from './route.js';
import type { Schema } from './schemas.js';

type Html = ReturnType<typeof html>;

const STYLE = `
  :root { color-scheme: light dark; --line: #8884; --faint: #8881; }
  body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
  details { border: 1px solid var(--line); border-radius: 6px; margin: .5rem 0; padding: 0 .8rem; }
  summary { cursor: pointer; margin: 0 -.8rem; padding: .5rem .8rem; background: var(--faint); }
  summary code { font-weight: 600; margin-right: .8rem; }
  table { border-collapse: collapse; width: 100%; margin: .8rem 0; font-size: .92rem; }
  th, td { text-align: left; vertical-align: top; padding: .3rem 1rem .3rem 0; border-bottom: 1px solid var(--line); }
  td:first-child { white-space: nowrap; }
`;

/** The OpenAPI document as one page, with no script and nothing to fetch. */
export function referencePage({ info, paths, components, security }: OpenApiDocument): Html {
  const sections = new Map<string, Html[]>();
  for (const [path, methods] of Object.entries(paths)) {
    for (const [method, route] of Object.entries(methods)) {
      const [tag] = route.tags;
      sections.set(tag, [...(sections.get(tag) ?? []), describeRoute(`${method.toUpperCase()} ${path}`, route)]);
    }
  }
  sections.set('Objects', Object.entries(components.schemas).map(describeObject));
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>hamtile HTTP reference</title>
<style>${raw(STYLE)}</style>
<h1>hamtile ${info.version}: HTTP reference</h1>
<p>${info.description}. This page is made from <a href="openapi.json">openapi.json</a>.
${security.length > 0 ? html`Send your token as <code>Authorization: Bearer TOKEN</code>.` : ''}</p>
${[...sections].map(([title, entries]) => html`<h2>${title}</h2>${entries}`)}
</html>`;
}

function describeRoute(line: string, { operationId, summary, parameters, requestBody, responses }: Route): Html {
  const replies = Object.entries(responses).map(([status, { description, content, headers }]) => {
    const types = Object.entries(content ?? {}).map(([type, { schema }]) =>
      schema.$ref ? `${type} (${values(schema)})` : type,
    );
    return [
      status === 'default' ? '4xx, 5xx' : status,
      types.join(', '),
      Object.keys(headers ?? {}).join(', '),
      description,
    ];
  });
  return html`<details id="${operationId}"><summary><code>${line}</code> ${summary}</summary>
${requestBody ? html`<p><b>Body:</b> ${requestBody.description}</p>` : ''}
${table(['Parameter', 'In', 'Values', 'Default', 'Meaning'], parameters.map(parameterRow))}
${table(['Status', 'Content', 'Headers', 'Meaning'], replies)}</details>`;
}

function parameterRow({ name, in: place, required, schema, description }: Parameter): string[] {
  return [name, place, values(schema), required ? 'required' : String(schema.default ?? ''), description];
}

function describeObject([name, { description, properties = {} }]: [string, Schema]): Html {
  const rows = Object.entries(properties).map(([key, schema]) => [key, values(schema), schema.description ?? '']);
  return html`<details id="${name}"><summary><code>${name}</code> ${description}</summary>
${table(['Field', 'Values', 'Meaning'], rows)}</details>`;
}

function values({ $ref, enum: choices, type, minimum, maximum }: Schema): string {
  if ($ref) return $ref.slice($ref.lastIndexOf('/') + 1);
  if (choices) return choices.join(', ');
  if (type === 'array') return 'list';
  const range = `${minimum === undefined ? '' : ` from ${minimum}`}${maximum === undefined ? '' : ` to ${maximum}`}`;
  return `${[type].flat().join(' or ')}${range}`;
}

function table(headings: string[], rows: string[][]): Html | '' {
  if (rows.length === 0) return '';
  const body = rows.map(
    ([first, ...rest]) => html`<tr><td><code>${first}</code>${rest.map((cell) => html`<td>${cell}`)}`,
  );
  return html`<table><tr>${headings.map((heading) => html`<th>${heading}`)}${body}</table>`;
}
