import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { fastq, reverseComplement, seeded } from '../reads/support.js';

const CDNA = 70;

/** 40 genes of two exons on either strand, and two on the mitochondrion. */
export function writeGenome(folder: string) {
  const random = seeded(77);
  const sequences = { chr1: random.text(41_000), chrM: random.text(3000) };
  const genes = Array.from({ length: 42 }, (_, index) => {
    const reference = index < 40 ? 'chr1' : 'chrM';
    const start = 200 + 1000 * (index % 40);
    const strand = index % 3 === 0 ? '-' : '+';
    const exons = [start, start + 500].map((from) => ({ from, to: from + 250 }));
    const cdna = (pick: number) => {
      const from = exons[pick % 2].from + (pick % (250 - CDNA));
      const bases = sequences[reference].slice(from, from + CDNA);
      return strand === '+' ? bases : reverseComplement(bases);
    };
    const lines = exons.map(
      ({ from, to }) =>
        `${reference}\tsim\texon\t${from + 1}\t${to}\t.\t${strand}\t.\tgene_id "G${index}"; gene_name "Name${index}";\n`,
    );
    return { id: `G${index}`, cdna, lines };
  });
  const [genome, annotation] = [join(folder, 'genome.fa'), join(folder, 'genes.gtf')];
  writeFileSync(
    genome,
    Object.entries(sequences)
      .map(([name, bases]) => `>${name}\n${bases.replace(/.{60}/g, '$&\n')}\n`)
      .join(''),
  );
  writeFileSync(annotation, genes.flatMap(({ lines }) => lines).join(''));
  return { genome, annotation, genes };
}

/**
 * A 10x 3' v3 library: cells of 80 to 240 molecules, of which the first is dying, and empty droplets of 1 to 5. A
 * molecule of a cell may have a further read with a wrong base in its UMI or its barcode. Some reads are antisense or junk.
 */
export function writeDroplets(folder: string, genes, { name = 'pbmc', cellCount = 40, seed = 1 } = {}) {
  const random = seeded(seed);
  const barcodes = Array.from({ length: 11 * cellCount }, () => random.text(16));
  const truth = new Map<string, number>();
  const reads: { cell: string; umi: string; cdna: string; trueCell?: string; trueUmi?: string; gene?: string }[] = [];
  const misread = (bases: string) => {
    const at = random.below(bases.length);
    return bases.slice(0, at) + random.pick('ACGT'.replace(bases[at], '')) + bases.slice(at + 1);
  };
  for (const [index, cell] of barcodes.entries()) {
    const isCell = index < cellCount;
    for (let left = isCell ? 80 + random.below(160) : 1 + random.below(5); left > 0; left--) {
      const gene =
        index === 0 && left % 2 ? genes[40] : genes[random.below(1 + random.below(genes.length + 8)) % genes.length];
      const umi = random.text(12);
      truth.set(`${cell} ${gene.id}`, (truth.get(`${cell} ${gene.id}`) ?? 0) + 1);
      const add = (changes = {}) =>
        reads.push({
          cell,
          umi,
          cdna: gene.cdna(random.below(999)),
          trueCell: cell,
          trueUmi: umi,
          gene: gene.id,
          ...changes,
        });
      const copies = 1 + random.below(3);
      for (let copy = 0; copy < copies; copy++) add();
      const mishap = isCell ? random.below(12) : -1;
      if (mishap === 0 && copies > 1) add({ umi: misread(umi) });
      if (mishap === 1) add({ cell: misread(cell) });
      if (mishap === 2) add({ cdna: reverseComplement(gene.cdna(5)), gene: undefined, trueUmi: undefined });
      if (mishap === 3) add({ cdna: random.text(CDNA), gene: undefined, trueUmi: undefined });
    }
  }
  const qualities = reads.map(() => random.text(28, 'F:@/_|,'));
  mkdirSync(join(folder, 'fastq'), { recursive: true });
  for (const lane of [0, 1]) {
    const own = [...reads.entries()].filter(([index]) => index % 2 === lane);
    const path = (mate: string) => join(folder, 'fastq', `${name}_S1_L00${lane + 1}_${mate}_001.fastq`);
    writeFileSync(
      path('R1'),
      fastq(own.map(([index, { cell, umi }]) => [`r_${index} 1:N:0`, cell + umi, qualities[index]])),
    );
    writeFileSync(path('R2'), fastq(own.map(([index, { cdna }]) => [`r_${index} 2:N:0`, cdna])));
  }
  return { input: join(folder, 'fastq'), barcodes, cells: barcodes.slice(0, cellCount), truth, reads, qualities };
}

/** A MEX folder, with its entries by `barcode gene`. */
export function readMatrix(folder: string) {
  const lines = (name: string) =>
    gunzipSync(readFileSync(join(folder, name)))
      .toString()
      .split('\n')
      .filter(Boolean);
  const [barcodes, features] = [lines('barcodes.tsv.gz'), lines('features.tsv.gz').map((line) => line.split('\t'))];
  const entries = lines('matrix.mtx.gz')
    .slice(2)
    .map((line) => line.split(' ').map(Number));
  return {
    barcodes,
    features,
    entries: new Map(entries.map(([row, column, value]) => [`${barcodes[column - 1]} ${features[row - 1][0]}`, value])),
  };
}

export function readTsv(path: string) {
  const [header, ...rows] = readFileSync(path, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('\t'));
  return rows.map((cells) => Object.fromEntries(header.map((name, index) => [name, cells[index]])));
}
