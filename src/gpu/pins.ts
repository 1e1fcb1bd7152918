import { closeSync, openSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';

const PCI_ADDRESS = /^[0-9a-f]{4}:[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]$/;

/**
 * For each GPU that this process may use, the variables that leave a child process with that one alone. Identical GPUs
 * share a name, so they are told apart by PCI address, through Mesa's Vulkan layer, which serves every vendor's driver.
 * There is one empty entry where there is nothing to choose, or the user has chosen.
 */
export function gpuPins(root = '/', env = process.env): Record<string, string>[] {
  const addresses = [...new Set([...renderNodes(root), ...nvidiaNodes(root)])].filter((text) => PCI_ADDRESS.test(text));
  if (addresses.length < 2 || env.HAMTILE_ADAPTER || env.DRI_PRIME || env.MESA_VK_DEVICE_SELECT) return [{}];
  return addresses.sort().map((address) => ({
    DRI_PRIME: `pci-${address.replace(/[:.]/g, '_')}`,
    MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE: '1',
  }));
}

function renderNodes(root: string): string[] {
  return eachThatWorks(join(root, 'dev/dri'), (name) => {
    if (!name.startsWith('renderD')) return '';
    tryNode(join(root, 'dev/dri', name));
    return basename(realpathSync(join(root, 'sys/class/drm', name, 'device')));
  });
}

function nvidiaNodes(root: string): string[] {
  const folder = join(root, 'proc/driver/nvidia/gpus');
  return eachThatWorks(folder, (address) => {
    const minor = /^Device Minor:\s*(\d+)/m.exec(readFileSync(join(folder, address, 'information'), 'latin1'))?.[1];
    tryNode(join(root, `dev/nvidia${minor}`));
    return address.toLowerCase();
  });
}

/** A scheduler shows a job every GPU's node, and lets it open only its own. */
function tryNode(path: string): void {
  closeSync(openSync(path, 'r+'));
}

function eachThatWorks(folder: string, inspect: (name: string) => string): string[] {
  const orNone = (list: () => string[]): string[] => {
    try {
      return list();
    } catch {
      return [];
    }
  };
  return orNone(() => readdirSync(folder)).flatMap((name) => orNone(() => [inspect(name)]));
}
