import type { AlignmentFile } from '../../formats/bam/read-alignments.js';
import type { BamAlignments } from '../../formats/reads/bam-records.js';
import { FLAG } from '../../formats/reads/read-batch.js';
import { pickSpans } from '../../formats/reads/spans.js';
import { DistantMates } from './distant-mates.js';
import { mateCoordinate, ownCoordinate } from './mate-roles.js';
import { FOLLOWER, LEADER, PairTable } from './pair-table.js';
import { type Block, isSettled, VERDICT } from './verdicts.js';

/** A mate is looked for this far past its stated place, since trimmers move a read and leave its mate's record as it was. */
const SLACK = 1000;

/** Passes the verdict on each leading mate to the one that follows it. */
export class Mates {
  #pairs = new PairTable();
  readonly #distant: DistantMates;
  #hasTags = false;

  /** The verdicts for mates in later regions take at most `memoryBytes`. */
  constructor({ name, header }: Pick<AlignmentFile, 'name' | 'header'>, memoryBytes: number) {
    this.#distant = new DistantMates(name, header, memoryBytes);
  }

  get byteLength(): number {
    return this.#pairs.byteLength + 2 * this.#distant.byteLength;
  }

  async add(batch: BamAlignments, block: Block): Promise<void> {
    for await (const notes of this.#distant.reach(ownCoordinate(batch, batch.size - 1))) this.#pairs.addNotes(notes);
    this.#hasTags = block.tags !== undefined;
    pairUp(batch, block, this.#pairs);
  }

  /** `cursor` is the coordinate of the last record that was read, and `blocks` hold all that lack a verdict. */
  async settle(cursor: number, blocks: Block[]): Promise<void> {
    const table = this.#pairs;
    if (table.size === 0) return;
    for (const block of blocks) hearLeaders(block, table);
    const isInUse = new Uint8Array(table.size);
    for (const block of blocks) tellFollowers(block, table, cursor, isInUse);

    const [near, far] = [new Uint32Array(table.size), new Uint32Array(table.size)];
    const numbers = new Int32Array(table.size);
    let [nearCount, farCount] = [0, 0];
    for (let pair = 0; pair < table.size; pair++) {
      if (!isInUse[pair] && (table.seen[pair] !== LEADER || table.dues[pair] + SLACK < cursor)) continue;
      if (!isInUse[pair] && this.#distant.isAhead(table.dues[pair] - SLACK)) far[farCount++] = pair;
      else {
        numbers[pair] = nearCount;
        near[nearCount++] = pair;
      }
    }
    table.eachNote(far.subarray(0, farCount), (pair, note) => this.#distant.put(table.dues[pair] - SLACK, note));
    await this.#distant.spillIfFull();
    this.#pairs = table.pick(near.subarray(0, nearCount), this.#hasTags);
    for (const { pairs } of blocks) {
      for (let row = 0; pairs && row < pairs.length; row++) if (pairs[row] >= 0) pairs[row] = numbers[pairs[row]];
    }
  }

  close(): Promise<void> {
    return this.#distant.close();
  }
}

function pairUp(batch: BamAlignments, block: Block, table: PairTable): void {
  const { verdicts } = block;
  const rows = new Int32Array(batch.size);
  let count = 0;
  for (let row = 0; row < batch.size; row++) {
    const isMate = (batch.flags(row) & (FLAG.paired | FLAG.notPrimary)) === FLAG.paired;
    if (isMate && verdicts[row] !== VERDICT.unmapped) rows[count++] = row;
  }
  if (count === 0) return;
  const names = table.numberNames(pickSpans(batch.text('name'), rows.subarray(0, count)));
  block.pairs = new Int32Array(batch.size).fill(-1);
  for (let index = 0; index < count; index++) {
    const row = rows[index];
    const role = verdicts[row] === VERDICT.follows ? FOLLOWER : LEADER;
    let pair = table.half(names[index]);
    if (pair >= 0 && table.seen[pair] !== role && ownCoordinate(batch, row) <= table.dues[pair] + SLACK) {
      table.complete(pair);
    } else pair = table.add(names[index], role, mateCoordinate(batch, row));
    block.pairs[row] = pair;
  }
}

function hearLeaders({ pairs, verdicts, tags }: Block, table: PairTable): void {
  for (let row = 0; pairs && row < pairs.length; row++) {
    if (pairs[row] < 0 || !isSettled(verdicts[row])) continue;
    table.verdicts[pairs[row]] = verdicts[row];
    if (tags) table.tags.copy(pairs[row], tags, row);
    pairs[row] = -1;
  }
}

/** Marks in `isInUse` the pairs that a record still waits on. */
function tellFollowers({ pairs, verdicts, tags }: Block, table: PairTable, cursor: number, isInUse: Uint8Array): void {
  for (let row = 0; pairs && row < pairs.length; row++) {
    const pair = pairs[row];
    if (pair < 0) continue;
    if (verdicts[row] === VERDICT.follows) {
      const isLost = table.seen[pair] === FOLLOWER && table.dues[pair] + SLACK < cursor;
      verdicts[row] = isLost ? VERDICT.mateMissing : table.verdicts[pair];
    }
    if (!isSettled(verdicts[row])) isInUse[pair] = 1;
    else {
      if (tags) tags.copy(row, table.tags, pair);
      pairs[row] = -1;
    }
  }
}
