import { DetailedError, Upload } from 'tus-js-client';
import type { Watcher } from '../activity.js';
import { fileSize } from '../wording.js';
import { deleteFromServer, Refusal, request, UNREACHABLE } from './request.js';
import { authorization } from './token.js';

export interface Uploaded {
  id: string;
  name: string;
  size: number;
}

/** Small enough for the body limits of common proxies. */
const CHUNK_BYTES = 32 * 2 ** 20;
const RETRY_MILLISECONDS = [0, 1000, 3000, 5000, 10_000, 20_000];

/** Sends all of the files or leaves none on the server. A connection that drops is resumed. */
export async function uploadFiles(files: File[], { signal, report }: Watcher): Promise<Uploaded[]> {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const uploads: Uploaded[] = [];
  let before = 0;
  report('Sending to the server…');
  await requireAccess(signal);
  try {
    for (const file of files) {
      await requireReadable(file);
      const id = await uploadFile(file, signal, (sent) =>
        report('Sending to the server…', (before + sent) / total, `${fileSize(before + sent)} of ${fileSize(total)}`),
      );
      uploads.push({ id, name: file.name, size: file.size });
      before += file.size;
    }
  } catch (error) {
    await deleteUploads(uploads).catch(() => {});
    throw error;
  }
  return uploads;
}

/** Resolves once the server accepts this tab's token, or needs none. */
export async function requireAccess(signal?: AbortSignal): Promise<void> {
  await request('v1/jobs?limit=1', { signal });
}

export async function deleteUploads(uploads: Uploaded[]): Promise<void> {
  for (const { id } of uploads) await deleteFromServer(`v1/uploads/${id}`);
}

/** A dropped folder looks like a file until it is read, and would then look like a network fault. */
async function requireReadable(file: File): Promise<void> {
  await (file.size > 0 ? file.slice(0, 1) : file).arrayBuffer().catch((cause) => {
    throw new Error(`${file.name} cannot be read. If it is a folder, choose the files inside it.`, { cause });
  });
}

function uploadFile(file: File, signal: AbortSignal, onProgress: (sent: number) => void): Promise<string> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const giveUp = (reason: unknown): void => {
      signal.removeEventListener('abort', cancel);
      // What cannot be deleted now expires.
      upload.abort(true).catch(() => {});
      reject(reason);
    };
    const cancel = (): void => giveUp(signal.reason);
    const upload = new Upload(file, {
      endpoint: new URL('v1/uploads', location.href).href,
      headers: authorization(),
      metadata: { filename: file.name },
      chunkSize: CHUNK_BYTES,
      retryDelays: RETRY_MILLISECONDS,
      storeFingerprintForResuming: false,
      onShouldRetry: ({ originalResponse }) =>
        !originalResponse || [409, 423, 429, 502, 503, 504].includes(originalResponse.getStatus()),
      onProgress,
      onSuccess: () => {
        signal.removeEventListener('abort', cancel);
        resolve(String(upload.url?.split('/').at(-1)));
      },
      onError: (error) => {
        const response = error instanceof DetailedError ? error.originalResponse : null;
        giveUp(response ? new Refusal(response.getStatus(), response.getBody()) : new Error(UNREACHABLE));
      },
    });
    signal.addEventListener('abort', cancel);
    upload.start();
  });
}
