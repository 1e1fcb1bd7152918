import { JOB_STATES } from '../../jobs/job.js';

export interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: readonly string[];
  default?: unknown;
  properties?: Record<string, Schema>;
  items?: Schema;
  [keyword: string]: unknown;
}

export function ref(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

export function field(type: string | string[], description: string, more: Schema = {}): Schema {
  return { type, description, ...more };
}

const time = (description: string): Schema => field('string', description, { format: 'date-time' });

export const SCHEMAS: Record<string, Schema> = {
  Result: field('object', 'A result in the JSON format.', {
    required: ['summary', 'rows'],
    properties: {
      summary: ref('Summary'),
      rows: field('array', 'One object for each row.', { items: { type: 'object' } }),
    },
  }),
  Summary: field('object', 'What a run reports about itself. Operations add figures of their own.', {
    properties: {
      operation: field('string', 'The operation that ran.'),
      inputs: field('array', 'What was detected in each input.', { items: { type: 'object' } }),
      rows: field('integer', 'Rows read.'),
      count: field('integer', 'The sum of their counts.'),
      dropped: field('object', 'The rows and count that are missing from the result, by reason.'),
      warnings: field('array', 'What deserves a look.', { items: { type: 'string' } }),
      seconds: field('object', 'Wall-clock seconds by stage.'),
      device: field('object', 'The kind and name of the device, and the work that it did.'),
    },
  }),
  Job: field('object', 'An operation that runs apart from any connection.', {
    required: ['id', 'operation', 'state', 'progress', 'options', 'inputs', 'attempts', 'createdAt'],
    properties: {
      id: field('string', 'Names the job in its routes.'),
      operation: field('string', 'The operation that it runs.'),
      state: field('string', 'The last three are final.', { enum: JOB_STATES }),
      progress: field(['object', 'null'], 'While it runs: stage, done, and total and tiles where they are known.'),
      options: field('object', 'The options as they were given.'),
      inputs: field('array', 'The role, name and size of each input.', { items: { type: 'object' } }),
      attempts: field('integer', 'Runs begun. More than one follows a crash.'),
      createdAt: time('When it was accepted.'),
      startedAt: time('When its latest run began.'),
      finishedAt: time('When it ended.'),
      expiresAt: time('When it and its result are removed.'),
      summary: ref('Summary'),
      error: ref('Problem'),
    },
  }),
  JobPage: field('object', 'Some jobs, newest first.', {
    required: ['jobs', 'next'],
    properties: {
      jobs: field('array', 'Job objects.', { items: ref('Job') }),
      next: field(['string', 'null'], 'The cursor of the next page, or null on the last.'),
    },
  }),
  Problem: field('object', 'An error, as RFC 9457 describes it.', {
    required: ['type', 'status', 'detail'],
    properties: {
      type: field('string', 'Always about:blank.'),
      title: field('string', 'The name of the status.'),
      status: field('integer', 'The HTTP status.'),
      detail: field('string', 'The place, the cause and the way out.'),
      kind: field('string', 'What was at fault.', { enum: ['usage', 'input', 'limit', 'device', 'output'] }),
      requestId: field('string', "The request's id in the server's log."),
    },
  }),
};
