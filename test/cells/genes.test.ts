import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readAnnotation } from '../../src/alignments/annotation.js';
import { GenesFromTags } from '../../src/alignments/genes.js';
import { GenesFromExons } from '../../src/alignments/genes-from-exons.js';
import { readAlignments } from '../../src/formats/bam/read-alignments.js';
import { isOnPath } from '../../src/on-path.js';
import { emptySummary } from '../../src/summary.js';
import { droppedRows, file, seeded } from '../reads/support.js';
import { scratchFolder } from '../support/command.js';
import { read, runDedup, sam } from './support.js';

async function assign(reads: string[], annotation?: string, strandedness = 'forward', type?: string) {
  const summary = emptySummary('test');
  const { header, batches } = await readAlignments(file('in.sam', sam(reads)), summary, {});
  const assigner = annotation
    ? new GenesFromExons(await readAnnotation([file('genes', annotation)], summary, {}, type), header, strandedness)
    : new GenesFromTags();
  const found = [];
  for await (const batch of batches) {
    for (const gene of assigner.assign(batch))
      found.push(assigner.genes[gene]?.id ?? (gene === -1 ? 'none' : 'several'));
  }
  return { found, genes: assigner.genes };
}

const line = (reference, type, start, end, strand, attributes) =>
  `${[reference, 'test', type, start, end, '.', strand, '.', attributes].join('\t')}\n`;

function crowdedGenome(strands = '++--.') {
  const random = seeded(3);
  let [gtf, gff] = ['', '##gff-version 3\n'];
  for (let gene = 0; gene < 120; gene++) {
    const [reference, strand, start] = [random.pick(['chr1', 'chr2']), random.pick(strands), 1 + random.below(30_000)];
    for (const transcript of [`t${gene}a`, `t${gene}b`]) {
      for (let exon = 0, at = start + random.below(50); exon < 3; exon++, at += 150 + random.below(300)) {
        const end = at + random.below(120);
        gtf += line(reference, 'exon', at, end, strand, `gene_id "g${gene}"; transcript_id "${transcript}";`);
        gff += line(reference, 'exon', at, end, strand, `Parent=transcript:${transcript}`);
      }
      gff += line(reference, 'mRNA', start, start + 2000, strand, `ID=transcript:${transcript};Parent=gene:g${gene}`);
    }
    gff += line(reference, 'gene', start, start + 2000, strand, `ID=gene:g${gene};Name=G${gene}`);
  }
  const cigars = ['40M', '1M', '10S25M5S', '20M300N20M', '10M25D10M', '10M4I10M', '5=1X9=150N8M90N5M', '3H30M'];
  const reads = Array.from({ length: 6000 }, (_, index) =>
    read(`r${index}`, 1 + random.below(32_000), {
      flag: random.pick([0, 16]),
      reference: random.pick(['chr1', 'chr2']),
      cigar: random.pick(cigars),
    }),
  );
  return { gtf, gff, reads };
}

test.skipIf(!isOnPath('featureCounts')).each([
  ['none', 0],
  ['forward', 1],
  ['reverse', 2],
])('assigns every read as featureCounts does with strandedness %s', async (strandedness, code) => {
  // With -s 1, featureCounts gives no read to a feature without a strand.
  const { gtf, reads } = crowdedGenome(code === 1 ? '+-' : undefined);
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'genes.gtf'), gtf);
  writeFileSync(join(cwd, 'in.sam'), sam(reads));
  execFileSync('featureCounts', ['-a', 'genes.gtf', '-s', `${code}`, '-R', 'CORE', '-o', 'counts', 'in.sam'], {
    cwd,
    stdio: 'pipe',
  });
  const theirs = new Map(
    readFileSync(join(cwd, 'in.sam.featureCounts'), 'utf8')
      .trim()
      .split('\n')
      .map((row) => row.split('\t'))
      .map(([name, status, , gene]) => [
        name,
        { Assigned: gene, Unassigned_NoFeatures: 'none', Unassigned_Ambiguity: 'several' }[status],
      ]),
  );
  const { found } = await assign(reads, gtf, strandedness);
  expect(found).toEqual(reads.map((_, index) => theirs.get(`r${index}`)));
  expect(found.filter((gene) => gene === 'several').length).toBeGreaterThan(100);
  expect(new Set(found).size).toBeGreaterThan(100);
});

test('GFF3 gives the genes of the same GTF, with children before their parents', async () => {
  const { gtf, gff, reads } = crowdedGenome();
  const { found, genes } = await assign(reads, gff);
  expect(found).toEqual((await assign(reads, gtf)).found);
  expect(genes[7]).toMatchObject({ id: 'g7', name: 'G7' });
});

const TWO_GENES = line('1', 'exon', 101, 200, '+', 'gene_id "a";') + line('1', 'exon', 191, 300, '+', 'gene_id "b";');

test('needs one base on the right strand, turns read 2 round, and takes 1 for chr1', async () => {
  const reads = [
    read('r', 81),
    read('r', 82),
    read('r', 120, { flag: 16 }),
    read('r', 120, { flag: 145 }),
    read('r', 172),
    read('r', 300),
    read('r', 301),
  ];
  expect((await assign(reads, TWO_GENES)).found).toEqual(['none', 'a', 'none', 'a', 'several', 'b', 'none']);
});

test('reads attributes in any order, however they are quoted or escaped', async () => {
  const gtf = [
    'note "x; gene_id wrong"; gene_id "a"; gene_name "A";',
    '"gene_id ""b""; gene_name ""B"";"',
    'transcript_id t; Parent "t"; gene_id c',
    'Parent=t;gene_id=ignored',
  ].map((attributes, index) => line('1', 'exon', 100 * index + 1, 100 * index + 50, '+', attributes));
  const parents = line('1', 'mRNA', 1, 9, '+', 'ID=t;Parent=d') + line('1', 'gene', 1, 9, '+', 'ID=d;Name=D%3B%09x');
  const { genes } = await assign([], (gtf.join('') + parents).replaceAll('\n', '\r\n'));
  expect(genes.map(({ id, name }) => `${id} ${name}`)).toEqual(['a A', 'b B', 'c c', 'd D; x']);
});

test('dedup groups by the genes of an annotation', async () => {
  const reads = [110, 150, 180, 250, 260, 900].map((position) => read(`r${position}_ACGT`, position));
  const { names, summary } = await runDedup(reads, {}, TWO_GENES);
  expect(names).toEqual(['r110_ACGT', 'r250_ACGT']);
  expect(droppedRows(summary)).toEqual({ duplicate: 2, severalGenes: 1, noGene: 1 });
});

test('takes genes from tags, however late the first comes', async () => {
  const bare = Array.from({ length: 40_000 }, () => read('r', 1, { tags: ['XT:A:U', 'XF:Z:INTERGENIC'] }));
  const tagged = [['GX:Z:e1', 'GN:Z:Actb'], ['GX:Z:e1;e2'], ['GX:Z:-'], ['GX:Z:e2']].map((tags) =>
    read('r', 1, { tags }),
  );
  const { found, genes } = await assign([...bare, ...tagged]);
  expect(found.slice(-5)).toEqual(['none', 'e1', 'several', 'none', 'e2']);
  expect(genes.map(({ name }) => name)).toEqual(['Actb', 'e2']);
});

test('says what is wrong with an annotation that cannot serve', async () => {
  const reads = [read('r', 1)];
  await expect(assign(reads, line('scaffold', 'exon', 1, 9, '+', 'gene_id "a";'))).rejects.toThrow(
    /"scaffold".*"chr1"/,
  );
  await expect(assign(reads, line('1', 'CDS', 1, 9, '+', 'ID=a'))).rejects.toThrow(/--feature-type to one of CDS/);
  expect((await assign(reads, line('1', 'CDS', 1, 9, '+', 'ID=a'), 'forward', 'CDS')).found).toEqual(['a']);
  await expect(assign(reads, line('1', 'exon', 1, 9, '+', 'note "x";'))).rejects.toThrow(
    /line 1: this exon names no gene/,
  );
  await expect(assign(reads, `#\n\n${line('1', 'exon', 9, 1, '+', 'gene_id "a";')}`)).rejects.toThrow(
    /line 3: this exon ends before/,
  );
  await expect(assign(reads, '>chr1\nACGT\n')).rejects.toThrow(/not an annotation/);
});
