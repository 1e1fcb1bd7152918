import { startsWith } from './byte-stream.js';

const AS_TEXT = 'Save the table as TSV or CSV.';

/** Files that users may well bring and that hamtile does not read: their first bytes, what they are, and the way out. */
const SIGNATURES = [
  ['\xd0\xcf\x11\xe0', 'an old or password-protected Excel workbook', 'Save it as plain xlsx or as CSV.'],
  ['\xfd7zXZ\0', 'compressed with xz', 'Pipe it in through xz -dc.'],
  ['\x04\x22\x4d\x18', 'compressed with LZ4', 'Pipe it in through lz4 -dc.'],
  ['7z\xbc\xaf', 'a 7z archive', 'Unpack it first.'],
  ['CRAM\x02', 'a CRAM file', 'Pipe it in through samtools view -b.'],
  ['CRAM\x03', 'a CRAM file', 'Pipe it in through samtools view -b.'],
  ['\x89HDF', 'an HDF5 file', AS_TEXT],
  ['X\n\0\0\0', "in R's own format", AS_TEXT],
  ['RDX3\n', "in R's own format", AS_TEXT],
  ['FEA1\0', 'in the first version of Feather', 'Write it again with version 2.'],
  ['%PDF-', 'a PDF document', AS_TEXT],
  ['{\\rtf', 'rich text', 'Save it as plain text.'],
  ['<!DOCTYPE html', 'a web page, perhaps from a download that failed', 'Fetch the file itself.'],
  ['%%MatrixMarket', 'a sparse matrix, which holds no sequences', 'Give its barcodes or features file.'],
];

/** What a file is and what to do about it, if it is of a known kind that cannot be read. */
export function describeUnreadFormat(head: Buffer): string | undefined {
  if (startsWith(head.subarray(257), 'ustar') && head.subarray(0, 257).includes(0))
    return 'a tar archive. Unpack it first.';
  const found = SIGNATURES.find(([magic]) => startsWith(head, magic));
  return found && `${found[1]}. ${found[2]}`;
}
