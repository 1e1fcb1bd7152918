import { HamtileError } from '../errors.js';
import { type FileSource, fileSources, standardInput } from '../formats/file-sources.js';

export interface InputFiles {
  input: FileSource[];
  [role: string]: FileSource[];
}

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
    files[role] = paths.flatMap((path) =>
      path === '-' ? [standardInput()] : fileSources(path, warnings, role === 'input' ? depth : 0),
    );
    const seen = new Set<string | undefined>();
    for (const { name, identity } of files[role]) {
      if (identity && seen.has(identity)) warnings.push(`${name}: the file is given again, and counts again.`);
      seen.add(identity);
    }
  }
  return files;
}
