import { FILE_FORMATS, RESULT_FORMATS } from '../../formats/file-formats.js';
import { OUTPUT_FORMATS } from '../../formats/write-table.js';
import type { ProtocolJob } from '../../jobs/protocol-job.js';
import { inspectOptions } from '../../operations/inspect.js';
import type { AnyOperation } from '../../operations/operation.js';
import { VERSION } from '../../version.js';
import { PROBLEM_TYPE } from '../problem.js';
import { FORMAT_NAMES } from '../requests/result-format.js';
import { TUS_BODY_TYPE, TUS_VERSION } from '../requests/tus.js';
import { listOptions } from '../routes/jobs.js';
import { UPLOADS_PATH } from '../uploads.js';
import { BYTES, type Content, json, parameter, query, type Route, request } from './route.js';
import { ref, SCHEMAS, type Schema } from './schemas.js';

export interface OpenApiDocument {
  openapi: '3.1.0';
  info: { title: string; version: string; description: string };
  security: object[];
  paths: Record<string, Record<string, Route>>;
  components: { schemas: Record<string, Schema>; headers: object; securitySchemes: object };
}

const HEADERS = {
  'Hamtile-Summary': "The run's summary as JSON.",
  'Content-Range': 'The bytes that are sent.',
  ETag: 'Names the bytes of the result, for If-Range and If-None-Match.',
  Location: 'The path of what was made.',
  'Idempotent-Replayed': '"true" where the key had made this job already.',
  'Retry-After': 'Seconds to wait, where another try may help.',
  'Upload-Offset': 'The bytes that have arrived so far.',
  'Upload-Length': "The file's size in bytes, once it is known.",
  'Upload-Expires': 'When the upload is removed.',
  'Tus-Version': 'The version of the tus protocol.',
  'Tus-Extension': 'Its extensions that the server has.',
  'Tus-Max-Size': 'The largest upload, in bytes.',
};

type Reply = [status: number | 'default', description: string, content?: Content, headers?: (keyof typeof HEADERS)[]];

const FAILURE: Reply = [
  'default',
  'A refusal or a failure.',
  { [PROBLEM_TYPE]: { schema: ref('Problem') } },
  ['Retry-After'],
];

function response([, description, content, names]: Reply): Route['responses'][string] {
  const headers = names && Object.fromEntries(names.map((name) => [name, { $ref: `#/components/headers/${name}` }]));
  return { description, content, headers };
}

const bytesOf = (formats: { mediaType: string }[]): Content =>
  Object.fromEntries(formats.map(({ mediaType }) => [mediaType, { schema: BYTES }]));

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
      paths[path] ??= {};
      paths[path][method.toLowerCase()] = {
        ...{ operationId, summary, tags: [tag], ...shared, ...more },
        parameters: [...id, ...(more.parameters ?? [])],
        responses: { [reply[0]]: response(reply), ...more.responses, default: response(FAILURE) },
      };
    };
  }
  const [direct, jobs, uploads] = ['Operations', 'Jobs', 'Uploads'].map((tag) => group(tag));
  const open = group('Server', { security: [] });

  const format = parameter('query', 'format', "The result's format. Without it, Accept decides; the default is JSON.");
  format.schema.enum = FORMAT_NAMES;
  const tables = { ...bytesOf(Object.values(OUTPUT_FORMATS)), ...json(ref('Result')) };
  const result = (content: Content): Reply => [200, 'The whole result.', content, ['Hamtile-Summary']];
  const job = (description: string): Reply => [200, description, json(ref('Job'))];
  const accepted = (description: string): Reply => [
    202,
    description,
    json(ref('Job')),
    ['Location', 'Idempotent-Replayed'],
  ];
  const key = parameter('header', 'Idempotency-Key', 'The same request with the same key gives the same job again.');

  for (const operation of operations) {
    const { name, description, fileFormat } = operation;
    const reply = result(fileFormat ? bytesOf([FILE_FORMATS[fileFormat]]) : tables);
    const formats = fileFormat ? [] : [format];
    direct(`POST /v1/${name}`, name, description, reply, request(operation, ...formats));
    const stored = accepted('The job, safe on disk.');
    jobs(`POST /v1/jobs/${name}`, `${name}Job`, `Run ${name} as a job.`, stored, request(operation, ...formats, key));
  }
  for (const protocol of protocols) {
    const { name, description } = protocol;
    const stored = accepted("The job, safe on disk. Its result is the run's folder as a zip archive.");
    jobs(`POST /v1/jobs/${name}`, `${name}Job`, description, stored, request(protocol, key));
  }
  const findings: Reply = [200, 'The first rows, with the findings and columns in the summary.', json(ref('Result'))];
  const inspection = request({ options: inspectOptions, extraInputs: {} });
  direct('POST /v1/inspect', 'inspect', 'Say what is detected in a file, from its first rows.', findings, inspection);

  const page: Reply = [200, 'One page.', json(ref('JobPage'))];
  const events: Reply = [200, 'Each event holds a Job.', { 'text/event-stream': { schema: { type: 'string' } } }];
  jobs('GET /v1/jobs', 'listJobs', 'List your jobs.', page, { parameters: query(listOptions) });
  jobs('GET /v1/jobs/{id}', 'getJob', "Get a job's state and progress.", job('The job.'));
  jobs('GET /v1/jobs/{id}/events', 'followJob', 'Follow a job until it ends, as server-sent events.', events);
  const results = { ...tables, ...bytesOf(Object.values(FILE_FORMATS)) };
  const whole: Reply = [200, 'The whole result.', results, ['Hamtile-Summary', 'ETag']];
  jobs('GET /v1/jobs/{id}/result', 'getResult', 'Get the result of a job that is done.', whole, {
    parameters: [
      { ...format, schema: { type: 'string', enum: Object.keys(RESULT_FORMATS) } },
      parameter('header', 'Range', 'One range of bytes, such as bytes=1000-, to resume a download.'),
    ],
    responses: {
      206: response([206, 'That range.', bytesOf(Object.values(RESULT_FORMATS)), ['Content-Range', 'ETag']]),
      304: { description: 'It is the one that If-None-Match names.' },
    },
  });
  jobs('POST /v1/jobs/{id}/cancel', 'cancelJob', 'Cancel a job, and keep its record.', job('The job, ended.'));
  jobs('DELETE /v1/jobs/{id}', 'deleteJob', 'Cancel a job, and remove it.', [204, 'It is gone.']);

  const tus = parameter('header', 'Tus-Resumable', 'The version of the tus protocol.', true);
  tus.schema.enum = [TUS_VERSION];
  const length = parameter('header', 'Upload-Length', "The file's size in bytes. It is given once.");
  const bytes = { [TUS_BODY_TYPE]: { schema: BYTES } };
  const upload = `${UPLOADS_PATH}/{id}`;
  const offers: Reply = [204, 'See the headers.', undefined, ['Tus-Version', 'Tus-Extension', 'Tus-Max-Size']];
  uploads(`OPTIONS ${UPLOADS_PATH}`, 'describeUploads', 'Ask what uploads can do.', offers);
  const begun: Reply = [201, 'Location ends in its id.', undefined, ['Location', 'Upload-Offset', 'Upload-Expires']];
  uploads(`POST ${UPLOADS_PATH}`, 'createUpload', 'Begin an upload.', begun, {
    parameters: [
      tus,
      length,
      parameter('header', 'Upload-Defer-Length', '1, where a later PATCH will give Upload-Length.'),
      parameter('header', 'Upload-Metadata', '"filename ", and then the name in base64.'),
    ],
    requestBody: { description: 'Nothing, or the first bytes.', content: bytes },
  });
  const grown: Reply = [204, 'Upload-Offset is the new length.', undefined, ['Upload-Offset', 'Upload-Expires']];
  uploads(`PATCH ${upload}`, 'appendUpload', 'Send more of a file.', grown, {
    parameters: [tus, parameter('header', 'Upload-Offset', HEADERS['Upload-Offset'], true), length],
    requestBody: { description: 'The next bytes.', content: bytes },
  });
  const versioned = { parameters: [tus] };
  const state: Reply = [200, 'See the headers.', undefined, ['Upload-Offset', 'Upload-Length']];
  uploads(`HEAD ${upload}`, 'getUpload', 'Ask where to resume.', state, versioned);
  uploads(`DELETE ${upload}`, 'deleteUpload', 'Remove an upload.', [204, 'Jobs that use it go on.'], versioned);

  open('GET /healthz', 'health', 'Whether the server is alive.', [200, 'It is.']);
  open('GET /readyz', 'readiness', 'Whether it takes work.', [200, 'It does, on the adapter that it names.']);
  open('GET /openapi.json', 'openApi', 'This description.', [200, 'OpenAPI 3.1.']);
  open('GET /docs', 'reference', 'This description, as a page.', [200, 'HTML.']);
  group('Server')('GET /metrics', 'metrics', 'Metrics for Prometheus.', [200, 'The text format.']);

  const headers = Object.entries(HEADERS).map(([name, description]) => [
    name,
    { description, schema: { type: 'string' } },
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'hamtile', version: VERSION, description: 'Exact DNA barcode clustering over HTTP' },
    security: needsToken ? [{ bearer: [] }] : [],
    paths,
    components: {
      schemas: SCHEMAS,
      headers: Object.fromEntries(headers),
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
    },
  };
}
