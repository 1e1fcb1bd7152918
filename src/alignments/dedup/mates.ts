import { asBuffer } from '../../formats/byte-stream.js';
import { type BamAlignments, FIELD } from '../../formats/reads/bam-records.js';
import { FLAG } from '../../formats/reads/read-batch.js';
import { type Block, coordinate, isSettled, VERDICT } from './verdicts.js';

/** Read 2 waits for read 1 over at most this many bases. Further apart, the mate that comes first leads. */
const LONGEST_WAIT = 1_000_000;
const BYTES_PER_PAIR = 250;

export function hasMappedMate(batch: BamAlignments, row: number): boolean {
  const flags = batch.flags(row);
  return (flags & (FLAG.paired | FLAG.mateUnmapped)) === FLAG.paired && batch.int32(row, FIELD.MATE_REFERENCE) >= 0;
}

/** One mate of a pair leads: it is grouped and judged. The other follows, and shares its fate. */
export function followsMate(batch: BamAlignments, row: number): boolean {
  if (!hasMappedMate(batch, row)) return false;
  const flags = batch.flags(row);
  if (flags & FLAG.unmapped) return true;
  const ahead =
    mateCoordinate(batch, row) - coordinate(batch.int32(row, FIELD.REFERENCE), batch.int32(row, FIELD.POSITION));
  return flags & FLAG.secondMate ? ahead <= LONGEST_WAIT : ahead < -LONGEST_WAIT;
}

function mateCoordinate(batch: BamAlignments, row: number): number {
  return coordinate(batch.int32(row, FIELD.MATE_REFERENCE), batch.int32(row, FIELD.MATE_POSITION));
}

interface Pair {
  /** Each is set from when that mate is read until its part is done. */
  leader: Block | null;
  leaderRow: number;
  follower: Block | null;
  followerRow: number;
  hasLeader: boolean;
  /** Where the second of the two to be read should be. */
  due: number;
  verdict: number;
  molecule: string;
  umi: string;
}

/** Passes the verdict on each leading mate to the one that follows it. */
export class Mates {
  /** The pairs of which one mate has been read, by name. */
  readonly #halves = new Map<string, Pair>();
  #unsettled: Pair[] = [];
  #sweepAt = 4096;

  get byteLength(): number {
    return BYTES_PER_PAIR * (this.#halves.size + this.#unsettled.length);
  }

  add(batch: BamAlignments, block: Block): void {
    const { bytes, starts, ends } = batch.text('name');
    const names = asBuffer(bytes);
    for (let row = 0; row < batch.size; row++) {
      if ((batch.flags(row) & (FLAG.paired | FLAG.notPrimary)) !== FLAG.paired) continue;
      if (block.verdicts[row] === VERDICT.unmapped) continue;
      const leads = block.verdicts[row] !== VERDICT.follows;
      const name = names.toString('latin1', starts[row], ends[row]);
      let pair = this.#halves.get(name);
      if (pair && pair.hasLeader !== leads) this.#halves.delete(name);
      else {
        const due = mateCoordinate(batch, row);
        pair = {
          leader: null,
          leaderRow: 0,
          follower: null,
          followerRow: 0,
          hasLeader: false,
          due,
          verdict: VERDICT.follows,
          molecule: '',
          umi: '',
        };
        this.#halves.set(name, pair);
      }
      if (!pair.leader && !pair.follower) this.#unsettled.push(pair);
      if (leads) [pair.leader, pair.leaderRow, pair.hasLeader] = [block, row, true];
      else [pair.follower, pair.followerRow] = [block, row];
    }
  }

  /** `cursor` is the coordinate of the last record that was read. */
  settle(cursor: number): void {
    this.#unsettled = this.#unsettled.filter((pair) => {
      const { leader, leaderRow, follower, followerRow } = pair;
      if (leader && isSettled(leader.verdicts[leaderRow])) {
        pair.verdict = leader.verdicts[leaderRow];
        pair.molecule = leader.molecules?.[leaderRow] ?? '';
        pair.umi = leader.umis?.[leaderRow] ?? '';
        pair.leader = null;
      }
      if (!pair.hasLeader && pair.due < cursor) pair.verdict = VERDICT.mateMissing;
      if (pair.verdict === VERDICT.follows) return true;
      if (follower) follower.verdicts[followerRow] = pair.verdict;
      if (follower?.molecules) follower.molecules[followerRow] = pair.molecule;
      if (follower?.umis) follower.umis[followerRow] = pair.umi;
      pair.follower = null;
      return false;
    });
    if (this.#halves.size < this.#sweepAt) return;
    for (const [name, { due }] of this.#halves) if (due < cursor) this.#halves.delete(name);
    this.#sweepAt = Math.max(4096, 2 * this.#halves.size);
  }
}
