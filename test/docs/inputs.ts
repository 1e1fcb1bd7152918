import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { writeGenome } from '../cells/simulation.js';
import { read, sortedBam } from '../cells/support.js';
import { tsvOf, workbook } from '../formats/support.js';
import { fastq, seeded } from '../reads/support.js';
import { TABLE } from '../server/inputs.js';
import { scratchFolder } from '../support/command.js';
import { shown } from './blocks.js';
import { PROTOCOL_INPUTS } from './protocol-inputs.js';

const { text } = seeded(1);
const CELL = text(16);
const UMIS = [text(12), text(12), text(12)];
const BARCODE = text(30);

const named = (names: string, make) => Object.fromEntries(names.split(' ').map((name) => [name, make]));
const reads = (around: (umi: string) => string) => fastq(UMIS.map(around));
const lanes = () => ({ 'a_S1_L001_R1_001.fastq.gz': reads((umi) => `${umi + BARCODE}ACGT`) });
const alignments = () =>
  sortedBam(
    [...UMIS, UMIS[0]].map((umi, at) =>
      read(`r${at}_${CELL}_${umi}`, 250, {
        flag: 16,
        tags: [`CB:Z:${CELL}`, `CR:Z:${CELL}`, `UB:Z:${umi}`, `UR:Z:${umi}`, 'GX:Z:G0', 'XT:Z:G0'],
      }),
    ),
  );

/** What each name in the docs holds, less any `.gz`. A name that ends in a slash gives its files by name. */
const INPUTS = {
  ...named('barcodes.tsv big.tsv counts.tsv day0.tsv day7.tsv observed.tsv', () => TABLE),
  ...named('allowed.txt whitelist.txt', () => 'AAAAAAAA\nCCCCCCCC\n'),
  ...named('aligned.bam reads.bam sorted.bam tagged.bam', alignments),
  ...named('fastq/ run/', lanes),
  ...named('reads.fastq reads.fq', () => reads((umi) => `${umi}CTCGAGGGTACC${BARCODE.slice(4)}ATAACTCCGTAG`)),
  'run7/': () => ({ 'a.tsv': TABLE, 'b.tsv': TABLE }),
  'counts.csv': () => TABLE.replaceAll('\t', ','),
  'screen.tsv': () => TABLE.replace(/(.+)\t(.+)/g, 'well\t$1\tplate\tday\t$2'),
  'example.csv': () => shown(/^name,sequence,count\n/),
  'designed.fasta': () => '>one\nAAAAAAAA\n>two\nCCCCCCCC\n',
  'molecules.tsv': () => tsvOf([['cell', 'gene', 'umi'], ...UMIS.map((umi) => [CELL, 'G0', umi])]),
  'R1.fq': () => reads((umi) => CELL + umi),
  'R2.fq': () => reads(() => BARCODE),
  'cells.txt': () => `${CELL}\n`,
  'genes.gtf': () => readFileSync(writeGenome(scratchFolder()).annotation),
  'guides.xlsx': () =>
    workbook({
      Guides: [
        ['gene', 'number', 'seq', 'note'],
        ['Pax6', 1, BARCODE, 'exon 2'],
      ],
    }),
};

/** Writes the inputs that `code` names and does not write itself. A protocol that it names has the first say. */
export async function writeInputs(folder: string, code: string, outputs: string[]) {
  const words = new Set(code.match(/\w[\w.-]*\/?/g));
  const inputs = { ...INPUTS };
  for (const word of words) if (Object.hasOwn(PROTOCOL_INPUTS, word)) Object.assign(inputs, PROTOCOL_INPUTS[word]());
  const write = (name: string, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), name.endsWith('.gz') ? gzipSync(content) : content);
  };
  for (const word of words) {
    const name = word.replace(/\.gz$/, '');
    if (!Object.hasOwn(inputs, name) || outputs.includes(word)) continue;
    const content = await inputs[name]();
    if (!name.endsWith('/')) write(word, content);
    else for (const [inner, own] of Object.entries(content)) write(name + inner, own);
  }
}
