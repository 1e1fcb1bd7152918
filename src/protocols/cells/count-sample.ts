import { GenesFromTags } from '../../alignments/genes.js';
import { moleculeMatrix } from '../../cells/molecule-matrix.js';
import { FATES, NOT_A_READ, type ReadLabeller } from '../../cells/read-labels.js';
import { type CellMolecules, ReadTally } from '../../cells/read-tally.js';
import { type AlignmentFile, readAlignments } from '../../formats/bam/read-alignments.js';
import { textAt } from '../../formats/columns/text-column.js';
import { entryAt, type SparseMatrix } from '../../formats/mex/matrix-files.js';
import type { Source } from '../../formats/source.js';
import { EngineRun } from '../../operations/engine/engine-run.js';
import type { UmiOptions } from '../../operations/options/molecule-options.js';
import { umiClustering } from '../../operations/options/molecule-options.js';
import type { KnownList } from '../../reads/known-list.js';
import { AMBIGUOUS, EXACT } from '../../search/match.js';
import { range, withRoom } from '../../sequences/arrays.js';
import { NONE } from '../../sequences/packed.js';
import type { Run } from '../run.js';
import { type Barcodes, correctBarcodes } from './correct-barcodes.js';
import { recutUmis } from './recut-umis.js';

/** What a sample is counted against. */
export interface References {
  lists: KnownList[];
  keepsListed: boolean;
  /** The UMI comes straight after the barcode, and is to be cut again where the corrected barcode ends. */
  recutsUmis?: boolean;
  labellerFor(file: AlignmentFile): ReadLabeller;
}

export interface CountSettings {
  barcodeDistance: number;
  barcodeMetric: UmiOptions['metric'];
  /** How much further away every other listed barcode must be. By default, 1. */
  barcodeMargin?: number;
  recutBarcodes?: boolean;
  umiMethod: UmiOptions['method'];
  umiDistance: number;
  umiMetric: UmiOptions['metric'];
  umiRatio: number;
}

export interface Counts {
  labeller: ReadLabeller;
  barcodes: Barcodes;
  molecules: CellMolecules;
  /** A column for each corrected barcode. It holds molecules, or reads where there are no UMIs. */
  matrix: SparseMatrix;
  readMatrix: SparseMatrix;
  /** For each of `FATES`, the reads of each corrected barcode. */
  fates: Float64Array[];
  exactReads: Float64Array;
  /** The reads without a corrected barcode, by reason. */
  rejected: { noBarcode: number; barcodeUnmatched: number; barcodeAmbiguous: number };
}

/** Reads the alignments once, and then corrects the barcodes and the UMIs. */
export async function countSample(
  run: Run,
  source: Source,
  references: References,
  settings: CountSettings,
): Promise<Counts> {
  const engine = await EngineRun.start('count', run.resources, run.context);
  run.note(engine.summary);
  const file = await readAlignments(source, engine.summary, run.context);
  const tally = new ReadTally();
  /** A row of `FATES` for each barcode as it was read. */
  let rawFates = new Uint32Array(0);
  let labeller: ReadLabeller;
  try {
    labeller = references.labellerFor(file);
    for await (const batch of file.batches) {
      const before = labeller.barcodes.size;
      const reads = labeller.label(batch);
      tally.add(reads);
      rawFates = withRoom(rawFates, FATES.length * labeller.barcodes.size, FATES.length * before);
      for (let row = 0; row < batch.size; row++) {
        if (reads.fates[row] !== NOT_A_READ) rawFates[FATES.length * reads.barcodes[row] + reads.fates[row]]++;
      }
      const held = tally.byteLength + 4 * labeller.barcodes.byteLength + rawFates.byteLength;
      engine.budget.require(held, `${batch.place(batch.size - 1)}: counting the UMIs so far`);
    }
  } finally {
    await file.close();
  }

  const { cell, umi, assigner } = labeller;
  Object.assign(file.findings, { umi: umi?.where ?? null, cell: cell.where });
  if (assigner instanceof GenesFromTags) file.findings.geneTag = assigner.tag ?? null;

  const raw = labeller.barcodes.spell(0, range(labeller.barcodes.size));
  const rawReads = new Float64Array(labeller.barcodes.size);
  for (let at = 0; at < FATES.length * rawReads.length; at++) rawReads[Math.floor(at / FATES.length)] += rawFates[at];
  const isSettled = cell.where === 'CB' && references.lists.length === 0;
  const rules = {
    metric: settings.barcodeMetric,
    distance: isSettled ? 0 : settings.barcodeDistance,
    wildcard: false,
    bothStrands: false,
  };
  const barcodes = await correctBarcodes(
    raw,
    rawReads,
    { ...references, rules, margin: settings.barcodeMargin ?? 1, recuts: settings.recutBarcodes },
    engine,
  );
  const [exactReads, ...fates] = [0, ...FATES].map(() => new Float64Array(barcodes.size));
  const rejected = { noBarcode: 0, barcodeUnmatched: 0, barcodeAmbiguous: 0 };
  for (let row = 0; row < rawReads.length; row++) {
    const [corrected, status] = [barcodes.correctedOf[row], barcodes.statuses[row]];
    if (raw.offsets[row] === raw.offsets[row + 1]) rejected.noBarcode += rawReads[row];
    else if (corrected === NONE)
      rejected[status === AMBIGUOUS ? 'barcodeAmbiguous' : 'barcodeUnmatched'] += rawReads[row];
    else {
      if (status === EXACT) exactReads[corrected] += rawReads[row];
      for (const fate of FATES.keys()) fates[fate][corrected] += rawFates[FATES.length * row + fate];
    }
  }

  const { umiMethod: method, umiDistance: distance, umiMetric: metric, umiRatio: ratio } = settings;
  const molecules = await tally.molecules(
    umiClustering(engine, { method, distance, metric, ratio }),
    barcodes.correctedOf,
    references.recutsUmis ? (umis, owners) => recutUmis(umis, owners, raw, barcodes) : undefined,
  );
  await engine.noteDevice();
  const names = Array.from({ length: barcodes.size }, (_, row) => textAt(barcodes.texts, row));
  const counted = moleculeMatrix(molecules, names, assigner.genes);
  const readMatrix = { ...counted, values: readsByEntry(counted, molecules) };
  return {
    labeller,
    barcodes,
    molecules,
    matrix: umi ? counted : readMatrix,
    readMatrix,
    fates,
    exactReads,
    rejected,
  };
}

function readsByEntry({ keys, features }: SparseMatrix, { cells, genes, reads }: CellMolecules): Float64Array {
  const sums = new Float64Array(keys.length);
  for (let molecule = 0; molecule < reads.length; molecule++) {
    sums[entryAt(keys, cells[molecule] * features.length + genes[molecule])] += reads[molecule];
  }
  return sums;
}
