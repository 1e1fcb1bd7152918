import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { load, store } from '../../src/protocols/folder/stored-arrays.js';
import { scratchFolder } from '../support/command.js';

async function storedAndLoaded(value) {
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  return load({ path }, await store({ writeFile: (name, pieces) => writeFile(path(name), pieces) }, 'value', value));
}

test('a stored value comes back as it was, with its Buffers, its views and its own key "file"', async () => {
  const value = {
    text: { bytes: Buffer.from('..ACGT').subarray(2), offsets: Int32Array.of(0, 4) },
    parts: [{ file: 'a.fastq', counts: Float64Array.of(1, 2 ** 53, 3).subarray(1) }, null],
    none: new Uint32Array(0),
  };
  expect(await storedAndLoaded(value)).toStrictEqual(value);
});

test.each([new Map([[1, 2]]), new Set([1]), new Int8Array(1)])(
  '%o would not come back, and is refused',
  async (item) => {
    await expect(storedAndLoaded({ item })).rejects.toThrow(`cannot store a ${item.constructor.name}`);
  },
);
