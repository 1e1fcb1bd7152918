import { HamtileError } from '../../errors.js';
import type { DeviceSummary } from '../../summary.js';
import type { DeviceProcess } from './device-process.js';

export type Adapter = Pick<DeviceSummary, 'kind' | 'name'>;

const SAMPLE = Buffer.from('ACGTACGTACGTACGTACGT\nACGTACGTACGTACGTACGA\nTTGCATTGCATTGCATTGCA\n');

export function lacksHardware({ name }: Adapter): string {
  return `--require-hardware is set, and the best device here is ${name}. Run hamtile devices to see what is missing.`;
}

/** Clusters a few sequences on each device, which loads the code and opens the adapter. Gives the best that works. */
export async function warmUp(process: DeviceProcess): Promise<Adapter> {
  async function tryDevice(device: string): Promise<Adapter> {
    const inputs = [{ role: 'input', name: 'sample', payload: { size: SAMPLE.length, bytes: SAMPLE } }];
    const { summary } = await process.performTwiceAtMost({
      work: { kind: 'run', operation: 'cluster', options: { device }, inputs },
      output: { format: 'json', path: '', memoryBytes: Infinity },
      limits: { maxDecompressedBytes: Infinity, maxResultBytes: Infinity },
    });
    return { kind: summary.device?.kind ?? 'cpu', name: summary.device?.name ?? device };
  }
  const gpu = await tryDevice('gpu').catch((error) => {
    if (!(error instanceof HamtileError && error.kind === 'device')) throw error;
  });
  const cpu = await tryDevice('cpu');
  return gpu ?? cpu;
}
