import { type DeviceUsage, recordSize, type TileShape } from '../search/device.js';
import type { Dispatcher } from './dispatcher.js';

/** One run of a hits kernel. */
export interface TileDispatch {
  pipeline: GPUComputePipeline;
  shape: TileShape;
  limit: number;
  tileCount: number;
  /** The records that the tiles would give if all had hits. */
  mostRecords: number;
  outputBytes: number;
  /** Output up to this size is read along with the status, before it is known how much of it is used. */
  eagerBytes: number;
  /** The buffers of the rows and of the tiles. Called where uploads are checked. */
  inputs(): GPUBuffer[];
}

export interface TileOutcome {
  /** The records that the tiles have. */
  count: number;
  /** Above 1, they did not fit the output and none may be used: the tiles are to run again in this many parts. */
  parts: number;
  /** The start of the buffer `output`. */
  eager: Int32Array;
}

export async function dispatchTiles(
  dispatcher: Dispatcher,
  work: TileDispatch,
  usage: DeviceUsage,
): Promise<TileOutcome> {
  const { pipeline, limit, tileCount, mostRecords } = work;
  const recordBytes = 4 * recordSize(work.shape);
  // One tile cannot be split, so it gets all the room that it may need.
  const capacity = tileCount === 1 ? mostRecords : Math.min(mostRecords, Math.ceil(work.outputBytes / recordBytes));
  const { offered, output } = await dispatcher.run(
    () => {
      const buffers = [...work.inputs(), dispatcher.buffer('output', capacity * recordBytes)];
      return [{ pipeline, invocations: tileCount, buffers, arguments: [limit], capacity }];
    },
    usage,
    { name: 'output', offset: 0, bytes: Math.min(capacity * recordBytes, work.eagerBytes) },
  );
  if (offered > mostRecords) dispatcher.fail('a kernel reported more hits than its tiles have');
  return { count: offered, parts: Math.ceil(offered / capacity), eager: output };
}
