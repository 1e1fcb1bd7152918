import type { OptionSchema } from '../../operations/options/describe-options.js';
import { describeOptions } from '../../operations/options/parse-options.js';
import type { Signature } from '../requests/receive.js';
import { field, type Schema } from './schemas.js';

export interface Parameter {
  name: string;
  in: 'query' | 'path' | 'header';
  description: string;
  required: boolean;
  schema: Schema;
}

export type Content = Record<string, { schema: Schema }>;

export interface Route {
  operationId: string;
  summary: string;
  tags: [string];
  parameters: Parameter[];
  requestBody?: { description: string; content: Content };
  responses: Record<string, { description: string; content?: Content; headers?: Record<string, { $ref: string }> }>;
  security?: [];
}

/** In OpenAPI 3.1 raw bytes have no type, and the media type that they stand under says what they are. */
export const BYTES: Schema = {};
export const json = (schema: Schema): Content => ({ 'application/json': { schema } });

export function parameter(place: Parameter['in'], name: string, description: string, required = false): Parameter {
  return { name, in: place, description, required, schema: { type: 'string' } };
}

export function query(options: OptionSchema): Parameter[] {
  return describeOptions(options).map(({ key, type, description, required, choices, minimum, maximum, ...option }) => ({
    ...parameter('query', key, description, required),
    schema:
      type === 'list'
        ? { type: 'array', items: { type: 'string', enum: choices }, default: option.default }
        : { type, enum: choices, minimum, maximum, default: option.default },
  }));
}

export function request({ options, extraInputs }: Signature, ...more: Parameter[]): Partial<Route> {
  const inputs = Object.entries({ input: { description: 'The main input.' }, ...extraInputs });
  const named = inputs.map(([role, { description }]) => ({
    ...parameter('query', role === 'input' ? 'upload' : role, `${description} Give the ids of finished uploads.`),
    schema: { type: 'array', items: { type: 'string' } },
  }));
  const parts = inputs.map(([role, { description }]) => [
    role,
    field('array', description, { items: { contentMediaType: 'application/octet-stream' } }),
  ]);
  const lists = {
    sequences: { type: 'array', items: { type: 'string' } },
    counts: { type: 'array', items: { type: 'integer' } },
  };
  return {
    parameters: [...query(options), ...named, ...more],
    requestBody: {
      description:
        'A file in any format that hamtile reads, whatever its Content-Type; or multipart files named ' +
        `${inputs.map(([role]) => role).join(' or ')}; or nothing, where uploads are named.`,
      content: {
        'application/octet-stream': { schema: BYTES },
        'multipart/form-data': { schema: { type: 'object', properties: Object.fromEntries(parts) } },
        ...json({
          oneOf: [
            { type: 'object', properties: lists },
            { type: 'array', items: { type: 'object' } },
          ],
        }),
      },
    },
  };
}
