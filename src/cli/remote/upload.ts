import { HamtileError } from '../../errors.js';
import { ByteStream } from '../../formats/byte-stream.js';
import type { ByteSource } from '../../formats/source.js';
import { type Connection, Setback } from './connection.js';

/** A piece is held until the server has it, so that even a pipe's upload can resume. */
const PIECE_BYTES = 8 * 2 ** 20;

export const TUS = { 'Tus-Resumable': '1.0.0' };

/** Begins a tus upload and gives its id. Its length is declared last: a file's size can change, and a pipe has none. */
export async function createUpload(server: Connection, { name }: ByteSource): Promise<string> {
  const metadata = `filename ${Buffer.from(name).toString('base64')}`;
  const headers = { ...TUS, 'Upload-Defer-Length': '1', 'Upload-Metadata': metadata };
  const created = await server.persist(() => server.send('POST', '/v1/uploads', { headers }));
  return created.headers.get('Location')?.split('/').at(-1) ?? '';
}

export async function fillUpload(
  server: Connection,
  id: string,
  source: ByteSource,
  onSent: (bytes: number) => void,
): Promise<void> {
  const path = `/v1/uploads/${id}`;
  const bytes = new ByteStream(source.chunks());
  for (let start = 0, isLast = false; !isLast; ) {
    const piece = await bytes.read(PIECE_BYTES);
    isLast = (await bytes.peek(1)).length === 0;
    await server.persist(async (isRepeat) => {
      const state = isRepeat ? (await server.send('HEAD', path, { headers: TUS })).headers : undefined;
      const offset = Number(state?.get('Upload-Offset') ?? start);
      if (offset < start) {
        const loss = `${server.url} has lost part of ${source.name}, as after a power cut`;
        throw new HamtileError('input', `${loss}. Run the command again.`);
      }
      const headers = {
        ...TUS,
        'Content-Type': 'application/offset+octet-stream',
        'Upload-Offset': String(offset),
        ...(isLast && !state?.has('Upload-Length') && { 'Upload-Length': String(start + piece.length) }),
      };
      const reply = await server.send('PATCH', path, { headers, body: piece.subarray(offset - start) });
      // A server may acknowledge fewer bytes than it was sent.
      if (Number(reply.headers.get('Upload-Offset')) < start + piece.length) throw new Setback('the upload was cut');
    });
    start += piece.length;
    onSent(piece.length);
  }
}
