import { Float64, Table, Utf8, vectorFromArray } from 'apache-arrow';
import { afterAll } from 'vitest';
import { CpuDevice } from '../../src/cpu/cpu-device.js';
import { findAdapter } from '../../src/gpu/adapters.js';
import { GpuDevice } from '../../src/gpu/gpu-device.js';
import { parseOptions } from '../../src/operations/options/parse-options.js';
import { OPERATIONS } from '../../src/operations/registry.js';
import type { Device } from '../../src/search/device.js';
import { KERNEL_ADAPTERS } from '../support/adapters.js';
import type { Random } from './cases.js';
import type { Row } from './naive.js';

export async function openAdapter(name: string) {
  const adapter = await findAdapter({ name });
  if (!adapter) throw new Error(`No adapter called ${name} was found.`);
  return adapter;
}

/** The CPU device and one for each adapter, closed after the file's tests. */
export async function openDevices() {
  const devices: Device[] = [new CpuDevice()];
  for (const name of KERNEL_ADAPTERS) devices.push(await GpuDevice.open(await openAdapter(name)));
  afterAll(() => {
    for (const device of devices) device.close();
  });
  return devices.map((device) => ({ device, name: device.name, limits: { ...device.limits }, costs: device.costs }));
}
export type TestDevice = Awaited<ReturnType<typeof openDevices>>[number];

/**
 * Gives the device tiny limits, so that small inputs cross every boundary, and costs under which the planner takes
 * anything from the full matrix to many seeds and seeds within buckets.
 */
export function constrain({ device, limits, costs }: TestDevice, random: Random, length = 64) {
  const tiny = {
    batchBytes: length * random.pick([6, 16, 64]),
    outputBytes: random.pick([64, 400, 4000]),
    tilesPerDispatch: random.pick([7, 100, 1000]),
    forestSteps: random.pick([2, 500]),
    overlap: random.chance(0.5),
    tileColumns: random.pick([3, 32, 33, 512]),
  };
  Object.assign(device.limits, random.chance(0.7) ? tiny : limits, { residentRows: random.pick([0, Infinity]) });
  const cell = random.pick([0.01, 10, 100, 400]);
  return Object.assign(
    device,
    { costs: { ...costs, row: 1, residentRow: costs.residentRow && 1, cell: () => cell } },
    { limits: Object.assign(device.limits, { nanosecondsPerDispatch: cell * random.pick([500, 1e6]) }) },
  );
}

/** Takes back `constrain`. */
export function unconstrained({ device, limits, costs }: TestDevice) {
  Object.assign(device.limits, limits);
  return Object.assign(device, { costs });
}

const groupNames = (rows: Row[]) => (rows[0]?.group ?? []).map((_, column) => `group${column}`);

/** In batches of 37 rows. */
function sourceOf(rows: Row[]) {
  const groups = groupNames(rows).map((name, column) => [
    name,
    vectorFromArray(
      rows.map(({ group }) => group?.[column]),
      new Utf8(),
    ),
  ]);
  const table = new Table({
    ...Object.fromEntries(groups),
    dna: vectorFromArray(
      rows.map(({ sequence }) => sequence),
      new Utf8(),
    ),
    reads: vectorFromArray(
      rows.map(({ count }) => count),
      new Float64(),
    ),
  });
  const batches = Array.from(
    { length: Math.ceil(rows.length / 37) },
    (_, at) => table.slice(37 * at, 37 * at + 37).batches[0],
  );
  return [{ name: 'table', schema: table.schema, batches }];
}

/** Runs an operation on one device. The result's rows are arrays of plain cells. */
export async function run(name: string, device: Device, inputs: Record<string, Row[] | undefined>, options: object) {
  const operation = await OPERATIONS[name]();
  const sources = Object.entries(inputs).flatMap(([key, rows]) => (rows ? [[key, sourceOf(rows)]] : []));
  const columns = { column: 'dna', countColumn: 'reads', groupBy: groupNames(inputs.input ?? []) };
  const context = { devices: { choose: async () => device } };
  const result = await operation.run(
    Object.fromEntries(sources),
    parseOptions(operation.options, { ...columns, ...options }),
    context,
  );
  const rows: unknown[][] = [];
  for await (const batch of result.batches) {
    const cells = result.schema.fields.map((_, column) => [...batch.getChildAt(column)]);
    for (let row = 0; row < batch.numRows; row++)
      rows.push(cells.map((column) => (typeof column[row] === 'bigint' ? Number(column[row]) : column[row])));
  }
  return { rows, summary: result.summary, names: result.schema.fields.map((field) => field.name) };
}
