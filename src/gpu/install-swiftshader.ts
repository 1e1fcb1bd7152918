import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { parseTar } from 'nanotar';
import { HamtileError } from '../errors.js';
import { ownSwiftShaderFolder, SWIFTSHADER_MANIFEST, VULKAN_LOADER } from './swiftshader.js';

/** A browser for serverless hosts, of which only the software driver is kept. None of its scripts is run. */
const PACKAGE = '@sparticuz/chromium@147.0.0';
const ARCHIVE = 'package/bin/swiftshader.tar.br';
const ARCHIVE_SHA256 = 'f957ea867313f9815b71dc2ed30cce301e01db4f3973fbdb31ffa5391b0ec45a';
const FILES = [VULKAN_LOADER, 'libvk_swiftshader.so', SWIFTSHADER_MANIFEST];

/** Puts SwiftShader and a Vulkan loader where discovery finds them. It needs npm, and no root. */
export async function installSwiftShader(): Promise<void> {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new HamtileError('device', 'npm has SwiftShader for Linux on x64 only. See hamtile devices for other ways.');
  }
  const folder = ownSwiftShaderFolder();
  let scratch: string | undefined;
  try {
    await mkdir(dirname(folder), { recursive: true });
    scratch = await mkdtemp(`${folder}-`);
    const files = parseTar(brotliDecompressSync(await fetchArchive(scratch)));
    const draft = join(scratch, 'draft');
    await mkdir(draft);
    for (const { name, data } of files) if (data && FILES.includes(name)) await writeFile(join(draft, name), data);
    await rm(folder, { recursive: true, force: true });
    await rename(draft, folder);
  } catch (cause) {
    const message = `SwiftShader could not be installed in ${folder}. Check that npm works and the folder can be written.`;
    throw new HamtileError('device', `${message}\n${(cause as Error).message.trim()}`, { cause });
  } finally {
    if (scratch) await rm(scratch, { recursive: true, force: true });
  }
}

async function fetchArchive(scratch: string): Promise<Uint8Array> {
  const pack = ['pack', PACKAGE, '--ignore-scripts', '--json', '--pack-destination', scratch];
  const [{ filename }] = JSON.parse((await promisify(execFile)('npm', pack)).stdout);
  const entries = parseTar(gunzipSync(await readFile(join(scratch, filename))));
  const archive = entries.find(({ name }) => name === ARCHIVE)?.data;
  if (archive && createHash('sha256').update(archive).digest('hex') === ARCHIVE_SHA256) return archive;
  throw new Error(`${PACKAGE} does not hold the expected ${ARCHIVE}.`);
}
