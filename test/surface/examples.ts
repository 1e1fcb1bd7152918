import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fastq, times } from '../bulk/support.js';
import { COL1A1, replaced, workspace } from '../carlin/support.js';
import { read, sam, sortedBam } from '../cells/support.js';
import { matrixOf, tag } from '../celltag/support.js';
import { smallExperiment } from '../protocols/mapseq-experiment.js';
import { scratchFolder } from '../support/command.js';

// Small inputs for every operation, view and protocol, with the switches that add columns or files.

const bytes = (text) => Buffer.from(text);
const TABLE = bytes('well\tbarcode\tcount\nA1\tAAAAAAAA\t10\nA1\tAAAAAAAT\t2\nA2\tCCCCCCCC\t5\n');
const LIST = bytes('AAAAAAAA\nCCCCCCCC\n');
const READS = bytes(fastq(times(3, 'AAAACCCCGGGGTTTTACGT')));
const FIELDS = { readStructure: ['4C4M4{barcode}+T'] };
const CELL = 'AAAACCCCGGGGTTTT';
const TAGGED = ['ACGTACGTACGT', 'TTTTGGGGCCCC'].map((umi, index) =>
  read(`r${index}`, 100, { tags: [`CR:Z:${CELL}`, `UR:Z:${umi}`, 'GX:Z:G1'] }),
);

/** Each is an operation, its input, the options that shape its result, and any further inputs. */
export const operationExamples = () => [
  ['cluster', TABLE, {}],
  ['cluster', TABLE, { view: 'sequences' }],
  ['cluster', TABLE, { view: 'rows' }],
  ['cluster', TABLE, { groupBy: ['well'], consensus: true, bothStrands: true, minCount: 6 }],
  ['cluster', TABLE, { view: 'sequences', consensus: true, bothStrands: true, method: 'likelihood' }],
  ['cluster', READS, FIELDS],
  ['pairs', TABLE, {}],
  ['pairs', TABLE, { groupBy: ['well'], bothStrands: true }],
  ['pairs', TABLE, {}, { against: LIST }],
  ['distances', TABLE, {}],
  ['distances', TABLE, { view: 'long' }, { against: LIST }],
  ['match', TABLE, {}, { reference: LIST }],
  ['match', TABLE, { view: 'rows', bothStrands: true }, { reference: LIST }],
  ['extract', READS, {}],
  ['extract', READS, FIELDS, { whitelist: bytes('AAAT\n') }],
  ['count', READS, FIELDS],
  ['count', READS, { ...FIELDS, view: 'wide' }],
  ['dedup', sortedBam(TAGGED), {}],
  ['dedup', sortedBam(TAGGED), { keepDuplicates: true }],
  ['convert', bytes('>one first\nACGT\n'), {}],
  ['convert', READS, {}],
  ['convert', bytes(sam(TAGGED)), {}],
  ['convert', bytes('chr1\tsim\texon\t1\t9\t.\t+\t.\tgene_id "G1";\n'), {}],
];

/** Each is a protocol, its input, its settings and its further inputs. A function takes the folder of the one before. */
export function protocolExamples() {
  const folder = scratchFolder();
  const write = (name, content) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  const bulk = write('SAMPLE.fastq', fastq(times(12, 'CTAGAAAAACGCGCAGTTTT')));
  const { input: pairs, ...sheets } = smallExperiment().paths;
  const carlin = workspace();
  const allele = replaced(23, 25);
  const molecules = carlin.reads('SAMPLE', [['', 'ACGTACGTACGT', allele, 12]]);
  const { primer5, secondary, primer3 } = COL1A1.definition;
  const aligned = write('SAMPLE.sam', sam(TAGGED));
  const bank = write(
    'bank.json',
    '{"format":1,"array":"col1a1","samples":[],"alleles":[{"allele":"47A>T","count":2}]}',
  );
  return [
    ['barseq', bulk, { trimStart: 8, trimEnd: 4 }, { reference: write('known.txt', 'x\tACGCGCAG\n') }],
    ['carlin', molecules, { alignments: true }, { bank }],
    ['carlin-bank', (before) => before, {}],
    ['carlin', write('SAMPLE.fasta', `>one\n${primer5}${allele}${secondary}${primer3}\n`), { preset: 'sanger' }],
    ['carlin', carlin.reads('CELLS', [[CELL, 'ACGTACGTACGT', allele, 12]]), { preset: '10x-3p-v3' }],
    ['carlin-rebuild', write('alleles.txt', '23_25del\n'), {}],
    ['cellbarcode', bulk, { pattern: '(?P<umi>.{4})AAAA(?P<barcode>.+)TTTT' }],
    [
      'celltag',
      write('SAMPLE.tsv', matrixOf({ a: [1, 2], b: [1, 2] })),
      { similarity: true, tagDistance: 1 },
      { whitelist: write('V1.txt', `${tag(1)}\n${tag(2)}\n`) },
    ],
    ['clusterseq', bulk, { leftFlank: 'AAAA', rightFlank: 'TTTT' }, { taglist: write('tags.txt', 'SAMPLE CTAG\n') }],
    ['mapseq', pairs, {}, sheets],
    ['nanopore', aligned, { minGenes: 1, minCells: 1 }],
    ['single-cell', aligned, { cellCalling: 'all' }],
  ];
}
