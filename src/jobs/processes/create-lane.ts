import type { Logger } from 'pino';
import { gpuPins } from '../../gpu/pins.js';
import { DeviceProcess, type ProcessEvents } from './device-process.js';
import { Lane } from './lane.js';

/** A lane of `perGpu` device processes for each GPU, which log their starts and ends. None starts before it has work. */
export function createLane(lane: string, perGpu: number, log: Logger, events: Partial<ProcessEvents> = {}): Lane {
  const create = (pin: Record<string, string>): DeviceProcess => {
    const logged: ProcessEvents = {
      onStart: (devicePid) => log.info({ lane, devicePid, gpu: pin.DRI_PRIME }, 'device process started'),
      onEnd(end) {
        const { pid: devicePid, ...rest } = end;
        events.onEnd?.(end);
        log[end.cause === 'crash' ? 'warn' : 'info']({ lane, devicePid, ...rest }, 'device process ended');
      },
      onRun: (summary) => events.onRun?.(summary),
    };
    return new DeviceProcess(lane === 'small' ? 'normal' : 'low', logged, pin);
  };
  const pins = gpuPins();
  return new Lane(Array.from({ length: perGpu }, () => pins.map(create)).flat());
}
