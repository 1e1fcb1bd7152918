import { rm } from 'node:fs/promises';
import type { Inputs } from '../../operations/operation.js';
import type { Monitor } from '../../progress.js';
import { unpackArchive } from '../../protocols/folder/archive.js';
import { DraftFiles } from '../../protocols/folder/files.js';
import { RunFolder } from '../../protocols/folder/run-folder.js';
import type { Protocol } from '../../protocols/protocol.js';
import { requireInputs } from '../../protocols/run-protocol.js';
import type { RunSummary } from '../../protocols/run-summary.js';
import type { ResolvedSettings } from '../../protocols/settings/resolve-settings.js';
import { serverUrl } from './connection.js';
import { runOnServer } from './run-on-server.js';

const ARCHIVE = '.download.zip';

/** Runs a protocol as a job, with the settings as they were resolved here, and unpacks its outputs into a folder. */
export async function runProtocolOnServer(
  protocol: Protocol,
  inputs: Inputs,
  { values, warnings }: ResolvedSettings,
  output: string,
  address: string,
  { onProgress }: Monitor,
): Promise<RunSummary> {
  // A wrong address is refused before the folder is made.
  const url = serverUrl(address);
  requireInputs(protocol, inputs);
  const bytes = Buffer.from(JSON.stringify(values));
  const config = {
    name: "the client's settings",
    size: bytes.length,
    async *chunks() {
      yield bytes;
    },
  };
  const folder = await RunFolder.open(output, protocol.name);
  try {
    const files = new DraftFiles(folder.draft, {});
    const summary = await runOnServer(
      {
        operation: protocol,
        inputs: { ...inputs, config: [config] },
        given: {},
        output: { format: 'zip' },
        warnings,
        onProgress,
        deliver: (chunks) => files.writeFile(ARCHIVE, chunks),
      },
      url,
    );
    await unpackArchive(files.path(ARCHIVE), files);
    await rm(files.path(ARCHIVE));
    await folder.publish(Object.values(inputs).flatMap((sources = []) => sources.map(({ name }) => name)));
    return summary as RunSummary;
  } finally {
    await folder.close();
  }
}
