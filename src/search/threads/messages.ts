import type { ErrorKind } from '../../errors.js';
import type { Device, DeviceLimits, DeviceUsage, KernelInput, TileShape } from '../device.js';
import type { SearchRules } from '../joins.js';
import type { Plan } from '../plan.js';

/** What a thread has to know of the device, whose functions cannot be sent. */
export interface DeviceFacts {
  kind: Device['kind'];
  limits: DeviceLimits;
  rowCost: number;
  /** By `factsKey`. */
  kernels: Map<string, { shape: TileShape; cellCost: number }>;
}

/** The first message to a thread. Its arrays are in shared memory. */
export interface ThreadJob {
  plans: Plan[];
  rules: SearchRules;
  isOneSet: boolean;
  /** The arguments of `joinTeam`. */
  index: number;
  count: number;
  claimed: Int32Array;
  device: DeviceFacts;
  /** The forest, in a search for components. */
  parents?: Uint32Array;
  /** One number: the lists of pairs that this thread has sent and that have not been visited. */
  unvisited: Int32Array;
}

/** Every later message to a thread answers its `tiles`. The records stay valid until it asks again. */
export interface HitsReply {
  records: Int32Array;
}

/** What a thread sends, after a first message which says that it has started. */
export type ThreadMessage =
  | { type: 'tiles'; input: KernelInput; tiles: Uint32Array }
  | { type: 'pairs'; pairs: Uint32Array }
  | { type: 'work'; nanoseconds: number; tiles: number }
  | { type: 'done'; usage: DeviceUsage }
  | { type: 'failed'; message: string; kind?: ErrorKind };
