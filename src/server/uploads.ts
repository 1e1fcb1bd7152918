import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { FileConfigstore, FileStore } from '@tus/file-store';
import { Server, type Upload } from '@tus/server';
import { flush, unlessMissing, writeJson } from '../jobs/disk.js';
import { ID } from '../jobs/job.js';
import type { TaskInput } from '../jobs/processes/task.js';
import { FORMAT_VERSION, readRecord } from '../jobs/stored-format.js';
import { printableName } from './printable-name.js';
import { Problem } from './problem.js';

export const UPLOADS_PATH = '/v1/uploads';

/** An upload's record has a version, and is written in one step, so that a death in mid-write cannot lose the upload. */
class DurableRecords extends FileConfigstore {
  override get(id: string): Promise<Upload | undefined> {
    return readRecord<Upload>(join(this.directory, `${id}.json`), `Upload ${id}`);
  }

  override set(id: string, upload: Upload): Promise<void> {
    return writeJson(join(this.directory, `${id}.json`), { version: FORMAT_VERSION, ...upload });
  }
}

export function noUpload(id: string, status = 404): Problem {
  const way = `It may have expired: send the file to ${UPLOADS_PATH} again.`;
  return new Problem(status, `There is no upload "${id.slice(0, 64)}". ${way}`);
}

/** The library throws its refusals as plain objects. */
function unlessRefusal(error: unknown): undefined {
  if (error instanceof Error && !('status_code' in error)) throw error;
}

/** Resumable uploads. Each owner has a folder and a tus server of their own, and so can reach no other's. */
export class Uploads {
  readonly #servers = new Map<string, Promise<Server>>();

  constructor(
    private readonly root: string,
    private readonly maxBytes: number,
    private readonly keepSeconds: number,
  ) {}

  server(owner: string): Promise<Server> {
    let server = this.#servers.get(owner);
    if (!server) {
      server = this.#open(join(this.root, owner));
      this.#servers.set(owner, server);
      server.catch(() => this.#servers.delete(owner));
    }
    return server;
  }

  /** What has arrived of an upload. */
  async find(owner: string, id: string): Promise<Omit<TaskInput, 'role'> & { isFinished: boolean }> {
    const { datastore } = await this.server(owner);
    const upload = ID.test(id) ? await datastore.getUpload(id).catch(unlessRefusal) : undefined;
    if (!upload || this.#hasExpired(Date.parse(upload.creation_date ?? ''))) throw noUpload(id);
    return {
      name: printableName(upload.metadata?.filename || upload.metadata?.name || `upload ${id}`),
      payload: { size: upload.offset, path: join(this.root, owner, id) },
      isFinished: upload.offset === upload.size,
    };
  }

  async finished(owner: string, id: string): Promise<Omit<TaskInput, 'role'>> {
    const { isFinished, ...input } = await this.find(owner, id);
    if (isFinished) return input;
    throw new Problem(
      409,
      `The upload ${id} is not finished: ${input.payload.size} bytes have arrived. Resume it first.`,
    );
  }

  /** Removes expired uploads, finished or not. */
  async sweep(): Promise<void> {
    for (const owner of await readdir(this.root, { withFileTypes: true })) {
      if (!owner.isDirectory()) continue;
      const folder = join(this.root, owner.name);
      for (const name of await readdir(folder)) {
        const changed = await stat(join(folder, name)).catch(unlessMissing);
        if (!changed || !this.#hasExpired(changed.mtimeMs)) continue;
        for (const file of [name.replace(/\.json$/, ''), name]) await rm(join(folder, file), { force: true });
      }
    }
  }

  #hasExpired(time: number): boolean {
    return time + this.keepSeconds * 1000 < Date.now();
  }

  async #open(directory: string): Promise<Server> {
    await mkdir(directory, { recursive: true });
    await flush(this.root);
    const keepMilliseconds = this.keepSeconds * 1000;
    return new Server({
      path: UPLOADS_PATH,
      datastore: new FileStore({
        directory,
        configstore: new DurableRecords(directory),
        expirationPeriodInMilliseconds: keepMilliseconds,
      }),
      maxSize: this.maxBytes,
      relativeLocation: true,
      allowedOrigins: () => false,
      getFileIdFromRequest: (_, id) => (id !== undefined && ID.test(id) ? id : undefined),
      async onUploadFinish(_, { id, creation_date: createdAt = '' }) {
        await flush(join(directory, id));
        // The library announces the expiry of unfinished uploads only, and here all of them expire.
        return { headers: { 'Upload-Expires': new Date(Date.parse(createdAt) + keepMilliseconds).toUTCString() } };
      },
      // The library would put an unexpected error's message, with its paths, into the reply.
      onResponseError: (_, error) => unlessRefusal(error),
    });
  }
}
