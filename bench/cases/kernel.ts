import { Devices } from '../../src/devices/devices.js';
import { type Device, emptyUsage, type Kernel, recordSize, TILE_SIZE } from '../../src/search/device.js';
import type { Bench } from '../bench.js';
import { ensure } from '../checks/ensure.js';
import { atLeast, median } from '../finding.js';
import { Random } from '../workloads/random.js';

const KERNEL: Kernel = { metric: 'hamming', width: 1, unknown: 'none', ragged: false };
const DISTANCE = 3;
/** A trial is sized to take about this long by the device's own estimate. */
const TRIAL_NANOSECONDS = 0.5e9;
const MAX_ROWS = 131_072;

/** The distance kernel alone, on a full square of 32-base rows, with its uploads, dispatches and read-backs. */
export async function kernel(bench: Bench): Promise<void> {
  const devices = new Devices();
  try {
    for (const choice of ['gpu', 'cpu'] as const) {
      bench.settings.log(`timing the dense kernel, --device ${choice}`);
      const device = await devices.choose(choice);
      const rows = Math.floor(Math.sqrt(TRIAL_NANOSECONDS / device.costs.cell(KERNEL, 32)));
      const rates: number[] = [];
      for (let trial = 0; trial <= bench.settings.repeats; trial++) {
        rates.push(await pairsPerSecond(device, Math.min(rows, MAX_ROWS, bench.settings.size)));
      }
      bench.record({
        workload: 'dense kernel, 32 bases',
        measure: `rate on ${device.name}`,
        // The first trial compiles the kernel.
        value: median(rates.slice(1)) / 1e9,
        unit: 'G pairs/s',
        target: choice === 'gpu' ? atLeast(10, 20) : undefined,
      });
    }
  } finally {
    await devices.close();
  }
}

async function pairsPerSecond(device: Device, wantedRows: number): Promise<number> {
  const shape = device.shape(KERNEL);
  const rows = wantedRows - (wantedRows % (2 * shape.rows));
  const tileLists = squareTiles(device, rows);
  const words = twinRows(rows);
  const hits: Int32Array[] = [];
  const start = performance.now();
  await device.findHits(
    { kernel: KERNEL, words },
    DISTANCE,
    tileLists,
    (records) => hits.push(records.slice()),
    emptyUsage(),
  );
  const seconds = (performance.now() - start) / 1000;

  let rowsFound = 0;
  for (const records of hits) {
    for (let at = 0; at < records.length; at += recordSize(shape)) {
      const [firstRow, firstColumn] = records.subarray(at + shape.rows, at + shape.rows + 2);
      records.subarray(at, at + shape.rows).forEach((mask, offset) => {
        if (mask === 0) return;
        const twins = ((firstRow + offset) & ~1) - firstColumn;
        ensure(twins >= 0 && twins < 32 && mask === 3 << twins, `row ${firstRow + offset} has a wrong neighbour`);
        rowsFound++;
      });
    }
  }
  ensure(rowsFound === rows, `the kernel found the neighbours of ${rowsFound} of ${rows} rows`);
  return rows ** 2 / seconds;
}

/** Random rows, of which each odd one is the one before it with `DISTANCE` bases changed. No others are neighbours. */
function twinRows(rows: number): Int32Array {
  const random = new Random(1);
  const words = new Int32Array(2 * (rows + 32));
  for (let at = 0; at < words.length; at += 4) {
    const [low, high] = [random.below(2 ** 32), random.below(2 ** 32)];
    words.set([low, high, low ^ (((1 << DISTANCE) - 1) << random.below(32 - DISTANCE)), high], at);
  }
  return words;
}

/** In dispatches of the size that a search would use. */
function squareTiles(device: Device, rows: number): Uint32Array[] {
  const shape = device.shape(KERNEL);
  const all = new Uint32Array(TILE_SIZE * Math.ceil(rows / shape.columns) * (rows / shape.rows));
  for (let column = 0, at = 0; column < rows; column += shape.columns) {
    for (let row = 0; row < rows; row += shape.rows, at += TILE_SIZE) {
      all.set([row, column, Math.min(rows, column + shape.columns)], at);
    }
  }
  const tileNanoseconds = shape.rows * shape.columns * device.costs.cell(KERNEL, 32);
  const { tilesPerDispatch, nanosecondsPerDispatch } = device.limits;
  const step = TILE_SIZE * Math.min(tilesPerDispatch, Math.ceil(nanosecondsPerDispatch / tileNanoseconds));
  return Array.from({ length: Math.ceil(all.length / step) }, (_, list) =>
    all.subarray(list * step, (list + 1) * step),
  );
}
