import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { HamtileError } from '../errors.js';
import { type FileSource, fileSources, standardInput } from '../formats/file-sources.js';
import { suggest } from '../operations/options/suggest.js';

export interface InputFiles {
  input: FileSource[];
  [role: string]: FileSource[];
}

const STRAY_WORD = 'Every word without a flag is an input: the name of a result goes after -o.';

/** The sources behind the paths of each role. `-` is standard input. `depth` is for the main input's folders. */
export function inputFiles(pathsByRole: Record<string, string[]>, warnings: string[], depth = 0): InputFiles {
  if (pathsByRole.input.length === 0) {
    throw new HamtileError('usage', 'No input was given. Name a file or a folder, or - for standard input.');
  }
  const everyPath = Object.values(pathsByRole).flat();
  if (everyPath.filter((path) => path === '-').length > 1) {
    throw new HamtileError('usage', 'Standard input can be read only once. Save it to a file and name that.');
  }
  const files: InputFiles = { input: [] };
  for (const [role, paths] of Object.entries(pathsByRole)) {
    files[role] = paths.flatMap((path, index) => {
      try {
        return path === '-' ? [standardInput()] : fileSources(path, warnings, role === 'input' ? depth : 0);
      } catch (error) {
        if (!(error instanceof HamtileError) || existsSync(path)) throw error;
        const stray = role === 'input' && index > 0 ? ` ${STRAY_WORD}` : '';
        throw new HamtileError(error.kind, error.message + nearName(path, everyPath) + stray, { cause: error });
      }
    });
    const seen = new Set<string | undefined>();
    for (const { name, identity } of files[role]) {
      if (identity && seen.has(identity)) warnings.push(`${name}: the file is given again, and counts again.`);
      seen.add(identity);
    }
  }
  return files;
}

/** Suggests a file beside the missing one, other than those that are `given` already. */
function nearName(path: string, given: string[]): string {
  try {
    const taken = given.map((other) => basename(other));
    const names = readdirSync(dirname(path)).filter((name) => !taken.includes(name));
    return suggest(basename(path), names);
  } catch {
    return '';
  }
}
