import type { DistanceRules } from '../sequences/distance.js';
import type { Packed } from '../sequences/packed.js';
import { reverseComplements } from '../sequences/strands.js';
import { type Device, type DeviceUsage, type Kernel, TILE_SIZE, wordSize } from './device.js';
import { kernelFor } from './joins.js';
import { writeRow } from './kernel-words.js';
import type { Search } from './search.js';

/** Cells of a dense matrix: each of the sequences `rows` against `columns[from[i] .. to[i])`. */
export interface Strip {
  rows: Uint32Array;
  columns: Uint32Array;
  from: Uint32Array;
  to: Uint32Array;
}

/** Computes the distances of strips, each in row-major order. `cellCount` is that of all strips to come. */
export async function openMatrix(
  left: Packed,
  right: Packed,
  rules: DistanceRules,
  cellCount: number,
  search: Search,
): Promise<(strip: Strip) => Promise<Uint16Array>> {
  const length = Math.max(left.maxLength, right.maxLength);
  const isRagged =
    rules.metric === 'levenshtein' || Boolean(left.ragged ?? right.ragged) || left.maxLength !== right.maxLength;
  const kernel = kernelFor(rules, length, Boolean(left.unknown ?? right.unknown), isRagged);
  // The whole edit matrix is computed, not a band of it, and nothing is blocked in registers.
  const cellCost = (costs: Device['costs']): number =>
    costs.cell({ ...kernel, ragged: true }, length) * Math.max(1, kernel.width / 3);
  const device = await search.device((costs) => cellCount * cellCost(costs));
  const strands = rules.bothStrands ? [right, reverseComplements(right)] : [right];
  return async (strip) => {
    const size = strip.rows.reduce((sum, _, row) => sum + strip.to[row] - strip.from[row], 0);
    const distances = new Uint16Array(size).fill(0xffff);
    for (const strand of strands) {
      await new MatrixPieces(device, kernel, cellCost(device.costs), search.usage).fill(left, strand, strip, distances);
    }
    return distances;
  };
}

/** Cuts a strip into dispatches that keep to the device's limits. */
class MatrixPieces {
  private readonly device: Device;
  private readonly kernel: Kernel;
  private readonly usage: DeviceUsage;
  private readonly maxCells: number;
  private readonly maxRows: number;

  constructor(device: Device, kernel: Kernel, cellCost: number, usage: DeviceUsage) {
    const { outputBytes, nanosecondsPerDispatch, batchBytes } = device.limits;
    this.device = device;
    this.kernel = kernel;
    this.usage = usage;
    this.maxCells = Math.ceil(Math.min(outputBytes / 4, nanosecondsPerDispatch / cellCost));
    this.maxRows = Math.ceil(batchBytes / (8 * kernel.width * wordSize(kernel)));
  }

  /** Lowers each of `distances` to the distance in its cell. */
  async fill(left: Packed, right: Packed, { rows, columns, from, to }: Strip, distances: Uint16Array): Promise<void> {
    const { device, kernel, maxCells, maxRows } = this;
    const tileColumns = device.matrixColumns(kernel);
    const maxTiles = Math.min(device.limits.tilesPerDispatch, distances.length);
    const tiles = new Uint32Array(maxTiles * TILE_SIZE);
    for (let row = 0, column = from[0], done = 0; done < distances.length; ) {
      // A piece is a run of cells whose rows, and whose columns, each fit half a batch. Its columns are uploaded first.
      const firstRow = row;
      const firstColumn = Math.max(from[row], to[row] - from[row] > maxRows ? column : 0);
      let endColumn = firstColumn;
      let cells = 0;
      let used = 0;
      while (row < rows.length && row - firstRow < maxRows && cells < maxCells && used < tiles.length) {
        if (column === to[row]) {
          column = from[++row];
          continue;
        }
        const end = Math.min(to[row], column + tileColumns, firstColumn + maxRows);
        if (column < firstColumn || end <= column) break;
        tiles[used] = row - firstRow;
        tiles[used + 1] = column - firstColumn;
        tiles[used + 2] = end - firstColumn;
        tiles[used + 3] = cells;
        used += TILE_SIZE;
        cells += end - column;
        endColumn = Math.max(endColumn, end);
        column = end;
      }
      if (cells === 0) continue;
      const columnCount = endColumn - firstColumn;
      const rowCount = tiles[used - TILE_SIZE] + 1;
      const words = new Int32Array((columnCount + rowCount) * kernel.width * wordSize(kernel));
      for (let index = 0; index < columnCount; index++)
        writeRow(right, columns[firstColumn + index], kernel, words, index);
      for (let index = 0; index < rowCount; index++)
        writeRow(left, rows[firstRow + index], kernel, words, columnCount + index);
      for (let at = 0; at < used; at += TILE_SIZE) tiles[at] += columnCount;
      const measured = await device.measure({ kernel, words }, tiles.subarray(0, used), cells, this.usage);
      for (let cell = 0; cell < cells; cell++, done++) distances[done] = Math.min(distances[done], measured[cell]);
      this.usage.comparisons += cells;
    }
  }
}
