import type { Hash } from 'node:crypto';
import { join } from 'node:path';
import { HamtileError } from '../../errors.js';
import { type FileFormatName, fileFormatOf, type ResultFormatName } from '../../formats/file-formats.js';
import { requireDiskSpace } from '../../jobs/disk.js';
import { spool } from '../../jobs/payload.js';
import { SMALL_BYTES } from '../../jobs/processes/request-lanes.js';
import type { TaskInput } from '../../jobs/processes/task.js';
import type { AnyOperation } from '../../operations/operation.js';
import { describeOptions, parseOptions } from '../../operations/options/parse-options.js';
import { suggest } from '../../operations/options/suggest.js';
import { printableName } from '../printable-name.js';
import type { Exchange, Services } from '../services.js';
import { declaredBytes, readBody, requireContentCoding } from './body.js';
import { mayBeCurl, withoutCurlSlips } from './curl-slips.js';
import { readMultipart } from './multipart.js';
import { parseFormat } from './result-format.js';

/** What a route takes. */
export type Signature = Pick<AnyOperation, 'options' | 'extraInputs'> & { fileFormat?: FileFormatName };

export interface Received {
  /** Valid, and still as text. */
  options: Record<string, string>;
  format?: ResultFormatName;
  /** The files in the body. */
  files: TaskInput[];
  /** The uploads that the request names, in its order. */
  uploads: { role: string; id: string }[];
}

/**
 * Reads a request's parameters and files. Whatever can be refused before the body is read, is. Large files go into
 * `folder`, which the caller removes. `hash` is fed the files, but not the multipart framing, which differs each time.
 */
export async function receive(
  c: Exchange,
  { settings, store }: Services,
  signature: Signature,
  folder: string,
  hash?: Hash,
): Promise<Received> {
  const extraRoles = Object.keys(signature.extraInputs);
  const parameters = [...new URL(c.req.url).searchParams];
  const type = c.env.incoming.headers['content-type'] ?? '';
  const isMultipart = /^multipart\/form-data/i.test(type);
  requireContentCoding(c, isMultipart ? [] : ['gzip', 'x-gzip', 'zstd']);
  let request = interpret(parameters, signature, isMultipart);
  const declared = declaredBytes(c);
  if (declared >= SMALL_BYTES && declared <= settings.maxBody)
    await requireDiskSpace(store.data.root, declared, 'input');

  const files: TaskInput[] = [];
  let memoryBytes = SMALL_BYTES;
  async function keep(role: string, name: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const path = join(folder, String(files.length));
    const payload = await spool(hash ? hashed(chunks, hash) : chunks, { path, memoryBytes, use: 'input' });
    if ('bytes' in payload) memoryBytes -= payload.size;
    hash?.update(JSON.stringify([role, payload.size]));
    files.push({ role, name: printableName(name), payload });
  }

  const body = readBody(c, settings.maxBody);
  if (isMultipart) {
    const mainNames = new Set<string>();
    await readMultipart(body, type, {
      isData: (name) => name === 'input' || name === 'file',
      onField: (name, value) => parameters.push([name, value]),
      onFile: async (name, fileName, chunks) => {
        const role = extraRoles.includes(name) ? name : 'input';
        // The main input's parts may have any one name. A second name is more likely a slip than more input.
        if (role === 'input' && mainNames.add(name).size > 1) throw unknownPart([...mainNames], extraRoles);
        await keep(role, fileName || name, fileName === undefined ? withoutCurlSlips(chunks, name) : chunks);
        // A browser sends this for a file field that was left empty.
        if (fileName === '' && files.at(-1)?.payload.size === 0) files.pop();
      },
    });
    request = interpret(parameters, signature, false);
  } else {
    await keep('input', 'request body', mayBeCurl(c.env.incoming.headers) ? withoutCurlSlips(body) : body);
    if (files[0].payload.size === 0) files.pop();
  }
  checkRoles(signature, files, request.uploads);
  return { ...request, files };
}

/** The request's inputs: the files of its body, and the uploads that it names. */
export async function gatherInputs(c: Exchange, { uploads }: Services, received: Received): Promise<TaskInput[]> {
  const inputs = [...received.files];
  for (const { role, id } of received.uploads) inputs.push({ role, ...(await uploads.finished(c.var.owner, id)) });
  return inputs;
}

/** `incomplete` says that more parameters may follow, so that the options cannot be judged yet. */
function interpret(parameters: string[][], signature: Signature, incomplete: boolean): Omit<Received, 'files'> {
  const uploads: Received['uploads'] = [];
  const given = new Map<string, string>();
  for (const [key, value] of parameters) {
    const before = given.get(key);
    if (key === 'upload' || Object.hasOwn(signature.extraInputs, key)) {
      uploads.push(...value.split(',').map((id) => ({ role: key === 'upload' ? 'input' : key, id: id.trim() })));
    } else if (before === undefined) given.set(key, value);
    else if (describeOptions(signature.options).some((option) => option.key === key && option.type === 'list')) {
      given.set(key, `${before},${value}`);
    } else if (before !== value) throw new HamtileError('usage', `${key} is given twice, with different values.`);
  }
  const { format, ...options } = Object.fromEntries(given);
  if (!incomplete) parseOptions(signature.options, options);
  return {
    options,
    format: fileFormatOf(signature.fileFormat, format) ?? (format === undefined ? undefined : parseFormat(format)),
    uploads,
  };
}

function checkRoles({ extraInputs }: Signature, files: { role: string }[], uploads: { role: string }[]): void {
  const has = (inputs: { role: string }[], role: string): boolean => inputs.some((input) => input.role === role);
  for (const [role, { required }] of Object.entries({ input: { required: true }, ...extraInputs })) {
    if (has(files, role) && has(uploads, role)) {
      throw new HamtileError('usage', `The ${role} is both in the body and named as an upload. Give it one way.`);
    }
    if (!required || has(files, role) || has(uploads, role)) continue;
    throw new HamtileError(
      'usage',
      role === 'input'
        ? 'The request has no input. Send a file as the body or as a multipart part, or give upload=ID.'
        : `The request has no ${role}. Send it as a multipart file named "${role}", or give ${role}=ID of an upload.`,
    );
  }
}

function unknownPart(names: string[], extraRoles: string[]): HamtileError {
  const hint = names.map((name) => suggest(name, extraRoles)).join('');
  const known = ['input', ...extraRoles].map((role) => `"${role}"`).join(' or ');
  return new HamtileError('usage', `The body has files named "${names.join('" and "')}". Name each ${known}.${hint}`);
}

async function* hashed(chunks: AsyncIterable<Uint8Array>, hash: Hash): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    hash.update(chunk);
    yield chunk;
  }
}
