import { FILE_FORMATS } from '../../formats/file-formats.js';
import { OUTPUT_FORMATS } from '../../formats/write-table.js';
import type { ProtocolJob } from '../../jobs/protocol-job.js';
import { inspectOptions } from '../../operations/inspect.js';
import type { AnyOperation } from '../../operations/operation.js';
import type { OptionSchema } from '../../operations/options/describe-options.js';
import { describeOptions } from '../../operations/options/parse-options.js';
import { VERSION } from '../../version.js';
import { PROBLEM_TYPE } from '../problem.js';
import type { Signature } from '../requests/receive.js';
import { FORMAT_NAMES } from '../requests/result-format.js';
import { listOptions } from '../routes/jobs.js';
import { UPLOADS_PATH } from '../uploads.js';
import { field, ref, SCHEMAS, type Schema } from './schemas.js';

export interface Parameter {
  name: string;
  in: 'query' | 'path' | 'header';
  description: string;
  required: boolean;
  schema: Schema;
}

type Content = Record<string, { schema: Schema }>;

export interface Route {
  operationId: string;
  summary: string;
  tags: [string];
  parameters: Parameter[];
  requestBody?: { description: string; content: Content };
  responses: Record<string, { description: string; content?: Content }>;
  security?: [];
}

export interface OpenApiDocument {
  openapi: '3.1.0';
  info: { title: string; version: string; description: string };
  security: object[];
  paths: Record<string, Record<string, Route>>;
  components: { schemas: Record<string, Schema>; securitySchemes: object };
}

const BYTES: Schema = { type: 'string', format: 'binary' };
const json = (schema: Schema): Content => ({ 'application/json': { schema } });

/** The whole interface. Operations and their parameters come from the registry and the option schemas. */
export function describeApi(
  operations: Iterable<AnyOperation>,
  protocols: Iterable<ProtocolJob>,
  needsToken: boolean,
): OpenApiDocument {
  const paths: OpenApiDocument['paths'] = {};
  function group(tag: string, shared: Partial<Route> = {}) {
    return (line: string, operationId: string, summary: string, reply: Reply, more: Partial<Route> = {}): void => {
      const [method, path] = line.split(' ');
      const id = path.includes('{id}') ? [parameter('path', 'id', 'The id that its creation gave.', true)] : [];
      const [status, description, content] = reply;
      const failure = {
        description: 'A refusal or a failure.',
        content: { [PROBLEM_TYPE]: { schema: ref('Problem') } },
      };
      paths[path] ??= {};
      paths[path][method.toLowerCase()] = {
        ...{ operationId, summary, tags: [tag], ...shared, ...more },
        parameters: [...id, ...(more.parameters ?? [])],
        responses: { [status]: { description, content }, default: failure },
      };
    };
  }
  const [direct, jobs, uploads] = ['Operations', 'Jobs', 'Uploads'].map((tag) => group(tag));
  const open = group('Server', { security: [] });

  const format = parameter('query', 'format', "The result's format. Without it, Accept decides; the default is JSON.");
  format.schema.enum = FORMAT_NAMES;
  const result: Reply = [
    200,
    'The whole result. The header Hamtile-Summary holds its summary.',
    {
      ...Object.fromEntries(Object.values(OUTPUT_FORMATS).map(({ mediaType }) => [mediaType, { schema: BYTES }])),
      ...json(ref('Result')),
    },
  ];
  const job = (status: number, description: string): Reply => [status, description, json(ref('Job'))];
  const key = parameter('header', 'Idempotency-Key', 'The same request with the same key gives the same job again.');

  for (const operation of operations) {
    const { name, description, fileFormat } = operation;
    const reply: Reply = fileFormat
      ? [200, result[1], { [FILE_FORMATS[fileFormat].mediaType]: { schema: BYTES } }]
      : result;
    const formats = fileFormat ? [] : [format];
    direct(`POST /v1/${name}`, name, description, reply, request(operation, ...formats));
    const accepted = job(202, 'The job, safe on disk.');
    jobs(`POST /v1/jobs/${name}`, `${name}Job`, `Run ${name} as a job.`, accepted, request(operation, ...formats, key));
  }
  for (const protocol of protocols) {
    const { name, description } = protocol;
    const accepted = job(202, "The job, safe on disk. Its result is the run's folder as a zip archive.");
    jobs(`POST /v1/jobs/${name}`, `${name}Job`, description, accepted, request(protocol, key));
  }
  const findings: Reply = [200, 'The first rows, with the findings and columns in the summary.', json(ref('Result'))];
  const inspection = request({ options: inspectOptions, extraInputs: {} });
  direct('POST /v1/inspect', 'inspect', 'Say what is detected in a file, from its first rows.', findings, inspection);

  const page: Reply = [200, 'One page.', json(ref('JobPage'))];
  const events: Reply = [200, 'Each event holds a Job.', { 'text/event-stream': { schema: { type: 'string' } } }];
  jobs('GET /v1/jobs', 'listJobs', 'List your jobs.', page, { parameters: query(listOptions) });
  jobs('GET /v1/jobs/{id}', 'getJob', "Get a job's state and progress.", job(200, 'The job.'));
  jobs('GET /v1/jobs/{id}/events', 'followJob', 'Follow a job until it ends, as server-sent events.', events);
  jobs('GET /v1/jobs/{id}/result', 'getResult', 'Get the result of a job that is done.', result, {
    parameters: [format],
  });
  jobs('POST /v1/jobs/{id}/cancel', 'cancelJob', 'Cancel a job, and keep its record.', job(200, 'The job, ended.'));
  jobs('DELETE /v1/jobs/{id}', 'deleteJob', 'Cancel a job, and remove it.', [204, 'It is gone.']);

  const header = (name: string, description: string, required = true) =>
    parameter('header', name, description, required);
  const tus = header('Tus-Resumable', 'The version of the tus protocol: 1.0.0.');
  const upload = `${UPLOADS_PATH}/{id}`;
  uploads(`POST ${UPLOADS_PATH}`, 'createUpload', 'Begin an upload.', [201, 'Location ends in its id.'], {
    parameters: [
      tus,
      header('Upload-Length', "The file's size in bytes. Without it, send Upload-Defer-Length: 1.", false),
      header('Upload-Metadata', '"filename ", and then the name in base64.', false),
    ],
  });
  uploads(`PATCH ${upload}`, 'appendUpload', 'Send more of a file.', [204, 'Upload-Offset is the new length.'], {
    parameters: [tus, header('Upload-Offset', 'The bytes that have arrived so far.')],
    requestBody: { description: 'The next bytes.', content: { 'application/offset+octet-stream': { schema: BYTES } } },
  });
  const versioned = { parameters: [tus] };
  uploads(`HEAD ${upload}`, 'getUpload', 'Ask where to resume.', [200, 'See Upload-Offset.'], versioned);
  uploads(`DELETE ${upload}`, 'deleteUpload', 'Remove an upload.', [204, 'Jobs that use it go on.'], versioned);

  open('GET /healthz', 'health', 'Whether the server is alive.', [200, 'It is.']);
  open('GET /readyz', 'readiness', 'Whether it takes work.', [200, 'It does, on the adapter that it names.']);
  open('GET /openapi.json', 'openApi', 'This description.', [200, 'OpenAPI 3.1.']);
  open('GET /docs', 'reference', 'This description, as a page.', [200, 'HTML.']);
  group('Server')('GET /metrics', 'metrics', 'Metrics for Prometheus.', [200, 'The text format.']);

  return {
    openapi: '3.1.0',
    info: { title: 'hamtile', version: VERSION, description: 'Exact DNA barcode clustering over HTTP' },
    security: needsToken ? [{ bearer: [] }] : [],
    paths,
    components: { schemas: SCHEMAS, securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
  };
}

type Reply = [status: number, description: string, content?: Content];

function parameter(place: Parameter['in'], name: string, description: string, required = false): Parameter {
  return { name, in: place, description, required, schema: { type: 'string' } };
}

function query(options: OptionSchema): Parameter[] {
  return describeOptions(options).map(({ key, type, description, required, choices, minimum, maximum, ...option }) => ({
    ...parameter('query', key, description, required),
    schema:
      type === 'list'
        ? { type: 'array', items: { type: 'string', enum: choices }, default: option.default }
        : { type, enum: choices, minimum, maximum, default: option.default },
  }));
}

function request({ options, extraInputs }: Signature, ...more: Parameter[]): Partial<Route> {
  const inputs = Object.entries({ input: { description: 'The main input.' }, ...extraInputs });
  const named = inputs.map(([role, { description }]) => ({
    ...parameter('query', role === 'input' ? 'upload' : role, `${description} Give the ids of finished uploads.`),
    schema: { type: 'array', items: { type: 'string' } },
  }));
  const parts = inputs.map(([role, { description }]) => [role, field('array', description, { items: BYTES })]);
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
