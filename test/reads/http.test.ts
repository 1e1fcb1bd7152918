import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { problemOf, sharedServer } from '../support/server.js';
import { fastq } from './support.js';

const server = sharedServer();

function pairAndWhitelist() {
  const form = new FormData();
  form.append(
    'input',
    new Blob([
      gzipSync(
        fastq([
          ['a', 'GGGG'],
          ['b', 'TTTT'],
        ]),
      ),
    ]),
    'x_R2.fq.gz',
  );
  form.append(
    'input',
    new Blob([
      fastq([
        ['a', 'AACCGTAC'],
        ['b', 'CCCCCCAC'],
      ]),
    ]),
    'x_R1.fq',
  );
  form.append('whitelist', new Blob(['AACCGG\n']), 'cells.txt');
  return form;
}

test('mates and a whitelist are parts of a request, and a job gives the same FASTQ as a direct reply', async () => {
  const query = new URLSearchParams({ readStructure: '6C2M,+T' });
  const expected = '@a_AACCGG_AC\nGGGG\n+\nIIII\n';
  expect(await (await server.post(`/v1/extract?${query}&format=fastq`, pairAndWhitelist())).text()).toBe(expected);
  expect(await server.resultOf(await server.submit(`extract?${query}`, pairAndWhitelist()), 'fastq')).toBe(expected);
});

test('a pattern that is exponential elsewhere is answered, and one that is too costly is refused', async () => {
  const extract = (pattern: string) =>
    server.post(`/v1/extract?${new URLSearchParams({ pattern })}`, fastq(['A'.repeat(200_000)]));
  expect(await (await extract('(?:A+)+C')).json()).toMatchObject({
    rows: [],
    summary: { dropped: { noPatternMatch: { rows: 1 } } },
  });
  expect(await problemOf(extract('.{0,90000}.{0,90000}[AC]{90000}G'), 413)).toContain('too costly');
  expect(await problemOf(extract('(A)\\1'), 400)).toContain('referring back');
});
