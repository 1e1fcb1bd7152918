import { existsSync } from 'node:fs';
import { constants, homedir } from 'node:os';
import { join } from 'node:path';

export const SWIFTSHADER_MANIFEST = 'vk_swiftshader_icd.json';
export const VULKAN_LOADER = 'libvulkan.so.1';

/** glibc's flag that keeps a library loaded after it is closed. */
const RTLD_NODELETE = 0x1000;

/** Where `hamtile devices --install` puts its copy. */
export function ownSwiftShaderFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'hamtile', 'swiftshader');
}

/** Makes a copy of SwiftShader ready for Dawn, and returns the variables that point the Vulkan loader at it. */
export function prepareSwiftShader(): Record<string, string> | undefined {
  const folders = [ownSwiftShaderFolder(), '/usr/lib/chromium', '/usr/lib64/chromium-browser', '/opt/google/chrome'];
  const folder = folders.find((candidate) => existsSync(join(candidate, SWIFTSHADER_MANIFEST)));
  if (!folder) return undefined;
  preload(join(folder, VULKAN_LOADER));
  const manifest = join(folder, SWIFTSHADER_MANIFEST);
  return { VK_ICD_FILENAMES: manifest, VK_DRIVER_FILES: manifest };
}

/**
 * Dawn asks for the loader by its bare name, and `LD_LIBRARY_PATH` is read only when a process starts. A library that
 * is already loaded answers to its name wherever it came from.
 */
function preload(library: string): void {
  try {
    process.dlopen({ exports: {} }, library, constants.dlopen.RTLD_LAZY | RTLD_NODELETE);
  } catch {
    // Node always objects that this is no addon. If it did not load at all, Dawn tries the system's loader.
  }
}
