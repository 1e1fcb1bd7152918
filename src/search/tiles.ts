import { countsToOffsets, withRoom } from '../sequences/arrays.js';
import { TILE_SIZE } from './device.js';
import type { TileBatch } from './tile-batch.js';

const WIDTH_CLASSES = 64;
const RUN_BITS = 6;
const RUN = 1 << RUN_BITS;
const STRETCHES = 16;

/** Covers the column ranges of a batch with tiles, a dispatch's worth at a time. */
export class TileCutter {
  /** Cells in the last list. */
  cells = 0;
  private readonly batch: TileBatch;
  private row = 0;
  /** Where the tiles of the current rows go on; 0 before their first. */
  private column = 0;
  private tiles = new Uint32Array(0);

  constructor(batch: TileBatch) {
    this.batch = batch;
  }

  /** The next list, which is empty at the end. */
  next(maxTiles: number, maxCells: number): Uint32Array {
    const { columnsFrom, columnsTo, size, shape } = this.batch;
    let { row, column, tiles } = this;
    let used = 0;
    let cells = 0;
    while (row < size && used < maxTiles * TILE_SIZE && cells < maxCells) {
      if (columnsFrom[row] >= columnsTo[row]) {
        row++;
        continue;
      }
      // No range starts before that of an earlier row.
      let end = columnsTo[row];
      for (let other = row + 1; other < row + shape.rows; other++) {
        // The larger of `end` and the end of a range that is not empty, with no branch to mispredict.
        const gain = (columnsTo[other] & ((columnsFrom[other] - columnsTo[other]) >> 31)) - end;
        end += gain & ~(gain >> 31);
      }
      const from = column || columnsFrom[row];
      const to = Math.min(end, from + shape.columns);
      if (used === tiles.length) tiles = withRoom(tiles, used + 1024 * TILE_SIZE, used);
      tiles[used] = row;
      tiles[used + 1] = from;
      tiles[used + 2] = to;
      used += TILE_SIZE;
      cells += shape.rows * (to - from);
      column = to < end ? to : 0;
      if (column === 0) row += shape.rows;
    }
    Object.assign(this, { row, column, tiles, cells });
    return tiles.subarray(0, used);
  }
}

/** Sorts tiles by width. Neighbouring invocations run in lockstep, so all of them wait for the widest tile. */
export function byWidth(tiles: Uint32Array, maxColumns: number): Uint32Array {
  const shift = Math.max(0, 32 - Math.clz32(maxColumns - 1) - Math.log2(WIDTH_CLASSES));
  const next = new Int32Array(WIDTH_CLASSES);
  for (let at = 0; at < tiles.length; at += TILE_SIZE) next[(tiles[at + 2] - tiles[at + 1] - 1) >>> shift]++;
  countsToOffsets(next);
  const sorted = new Uint32Array(tiles.length);
  // Software adapters give each thread one stretch of a dispatch, so runs of similar tiles are dealt over several.
  const runs = Math.floor(tiles.length / TILE_SIZE / RUN);
  const runsPerStretch = Math.floor(runs / STRETCHES);
  for (let at = 0; at < tiles.length; at += TILE_SIZE) {
    const rank = next[(tiles[at + 2] - tiles[at + 1] - 1) >>> shift]++;
    const run = rank >>> RUN_BITS;
    const place = run < runsPerStretch * STRETCHES ? (run % STRETCHES) * runsPerStretch + ((run / STRETCHES) | 0) : run;
    const to = ((place << RUN_BITS) | (rank & (RUN - 1))) * TILE_SIZE;
    sorted[to] = tiles[at];
    sorted[to + 1] = tiles[at + 1];
    sorted[to + 2] = tiles[at + 2];
  }
  return sorted;
}
