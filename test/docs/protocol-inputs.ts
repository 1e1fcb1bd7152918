import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { layOutArray } from '../../src/protocols/carlin/array.js';
import { BUILT_IN_ARRAYS } from '../../src/protocols/carlin/built-in-arrays.js';
import { cellsOf, fastq, times } from '../bulk/support.js';
import { COL1A1, replaced, workspace } from '../carlin/support.js';
import { writeDroplets, writeGenome } from '../cells/simulation.js';
import { read, samtools, sortedBam } from '../cells/support.js';
import { bam, record, tag } from '../celltag/support.js';
import { workbook } from '../formats/support.js';
import { setUp } from '../nanopore/support.js';
import { barcode, experiment, pairsOf, SMALL_MOLECULES, SMALL_SHEET } from '../protocols/mapseq-experiment.js';
import { seeded } from '../reads/support.js';
import { runProgram, scratchFolder } from '../support/command.js';
import { shown } from './blocks.js';

const { text } = seeded(2);
const CELLS = [text(16), text(16), text(16)];
const UMIS = [text(12), text(12), text(12)];
const BARCODES = [text(20), text(20)];

const lines = (items: string[]) => `${items.join('\n')}\n`;
const copyOf = (path: string) => () => readFileSync(path);
const filesOf = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ name }) => [name, readFileSync(join(folder, name))]),
  );

function barseq() {
  const qseq = (bases, x) => `M\t1\t1\t1\t${x}\t1\t0\t1\t${bases}\t${'h'.repeat(bases.length)}\t1`;
  return {
    'het_qseq.txt': () => lines(BARCODES.flatMap((barcode) => times(12, barcode)).map(qseq)),
    'HET.txt': () => lines(BARCODES.map((barcode, at) => `strain${at}\t${barcode}`)),
  };
}

function carlin() {
  const { reads, run } = workspace();
  const allele = replaced(23, 25);
  const { primer5, secondary, primer3 } = COL1A1.definition;
  const molecules = UMIS.map((umi) => ['', umi, allele, 12]);
  const [bulk] = reads('mouse', molecules);
  const array = layOutArray(BUILT_IN_ARRAYS.tigre);
  const cells = CELLS.map((cell, at) => [cell, UMIS[at], replaced(23, 25, '', array.reference), 12]);
  const mates = reads('m', cells, { array });
  let finished: Promise<object> | undefined;
  const mouse = () => (finished ??= run(bulk).then(({ output }) => filesOf(output)));
  return {
    'mouse.merged.fastq': copyOf(bulk),
    'm_R1.fastq': copyOf(mates[0]),
    'm_R2.fastq': copyOf(mates[1]),
    'barcodes.tsv': () => lines(CELLS),
    'clones.fasta': () => `>one\n${primer5}${allele}${secondary}${primer3}\n`,
    ...{ 'mouse1/': mouse, 'mouse2/': mouse, 'mouse3/': mouse },
  };
}

function cellbarcode() {
  const amplicon = (umi) => `${umi}CTCGAGGTCATCGAAGTATC${BARCODES[0]}CCGTAGCAAGCTCGAGAGTAGACCTACT`;
  const reads = fastq(UMIS.flatMap((umi) => times(3, amplicon(umi))));
  return {
    'fastq/': () => ({ 'a.fastq': reads, 'b.fastq': reads }),
    'samples.tsv': () => 'sample\treplicate\na\tmixa\nb\tmixb\n',
  };
}

function celltag() {
  const motifs = { V1: 'CCGGT', V2: 'GTGATG', V3: 'TGTACG' };
  const tags = [tag(1), tag(2)];
  const sequences = Object.values(motifs).flatMap((motif) => tags.map((own) => `TTA${motif}${own}GAATTCGA`));
  const reads = () =>
    bam(CELLS.flatMap((cell) => sequences.flatMap((bases) => UMIS.map((umi) => record(bases, cell, umi)))));
  const cells = () => lines(CELLS);
  return {
    ...{ 'possorted_genome_bam.bam': reads, 'day6.bam': reads, 'day15.bam': reads },
    ...{ 'barcodes.tsv': cells, 'day6_barcodes.tsv': cells, 'day15_barcodes.tsv': cells },
    'V1_whitelist.csv': () => lines(tags),
    'whitelists/': () => Object.fromEntries(Object.keys(motifs).map((library) => [`${library}.csv`, lines(tags)])),
    'cells.csv': () => lines(['cell,cluster', ...CELLS.flatMap((cell) => [`day6_${cell},1`, `day15_${cell},2`])]),
  };
}

function clusterseq() {
  return {
    'SNP456.fastq': () => fastq(['CTAG', 'ACGT'].flatMap((own) => times(12, `${own}AAAAAAAAC${BARCODES[0]}GTTTTTT`))),
    'taglist.txt': () => shown(/^SNP456\s/),
  };
}

function mapseq() {
  const molecules = [...SMALL_MOLECULES, ...[1, 3].map((primer) => ({ barcode: barcode(2), primer, umis: 12 }))];
  const { input, samples, ssi } = experiment(SMALL_SHEET, { a: pairsOf(molecules) }).paths;
  const [first, second] = input.map(copyOf);
  const sheet = () => workbook({ Samples: cellsOf(readFileSync(samples, 'utf8'), ',') });
  return {
    ...{ 'M205_R1.fastq': first, 'M205_R2.fastq': second, 'a_R1.fastq': first, 'a_R2.fastq': second },
    ...{ 'sampleinfo.xlsx': sheet, 'sheet.xlsx': sheet },
    'fastq/': () => ({ 'a_R1.fastq': first(), 'a_R2.fastq': second() }),
    'barcode_v2.txt': copyOf(ssi),
    'mapseq.conf': () => '[vbcfilter]\ntarget_min_umi = 3\n',
    'settings.json': () => '{ "target_min_umi": 3 }',
  };
}

function nanopore() {
  const { simulate } = setUp();
  const { library, input, references } = simulate();
  return {
    'fastq_pass/': () => ({ 'sim.fastq': readFileSync(input) }),
    'reads.fastq': copyOf(input),
    'barcodes.txt': () => lines(library.cells),
    'genome.fa': copyOf(references.genome),
    'genes.gtf': copyOf(references.annotation),
    'aligned.bam': async () => {
      const fivePrime = simulate('five', { chemistry: '5p', molecules: 8 });
      const { bytes } = await runProgram('minimap2', ['-ax', 'splice', references.genome, fivePrime.input]);
      return samtools(['sort', '-'], bytes);
    },
  };
}

function singleCell() {
  const folder = scratchFolder();
  const { genome, annotation, genes } = writeGenome(folder);
  const { input, barcodes, reads } = writeDroplets(folder, genes, { cellCount: 8 });
  const tagged = ({ cell, umi, gene }, at) =>
    read(`r${at}`, 100, { tags: [`CB:Z:${cell}`, `UB:Z:${umi}`, `GX:Z:${gene}`] });
  return {
    'fastq/': () => filesOf(input),
    'barcodes.txt': () => lines(barcodes),
    'genome.fa': copyOf(genome),
    'genes.gtf': copyOf(annotation),
    'aligned.bam': () => sortedBam(reads.filter(({ gene }) => gene).map(tagged)),
  };
}

/** A small experiment for each protocol, under the names that the docs give its files. */
export const PROTOCOL_INPUTS = {
  ...{ barseq, carlin, cellbarcode, celltag, clusterseq, mapseq, nanopore },
  'single-cell': singleCell,
};
