import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/parse-arguments.js';
import { choice, decimal, integer, names, text, toggle } from '../../src/operations/options/option.js';
import { describeOptions, flagOf, parseOptions } from '../../src/operations/options/parse-options.js';

const options = v.strictObject({
  distance: v.optional(integer({ description: 'How far.', short: 'd' }, 0, 12), 1),
  ratio: v.optional(decimal({ description: 'How much.' }, 1)),
  metric: v.optional(choice({ description: 'Which.' }, ['hamming', 'levenshtein']), 'hamming'),
  groupBy: v.optional(names({ description: 'Groups.' })),
  column: v.optional(text({ description: 'Column.' })),
  bothStrands: toggle({ description: 'Strands.' }),
  against: v.optional(names({ description: 'Files.' })),
});

describe('options', () => {
  test('read the same from strings as from typed values', () => {
    const typed = { distance: 3, ratio: 2.5, groupBy: ['cell', 'gene'], column: '2', bothStrands: true };
    const strings = { distance: '3', ratio: '2.5', groupBy: 'cell, gene', column: '2', bothStrands: '' };
    expect(parseOptions(options, typed)).toEqual({ ...typed, metric: 'hamming' });
    expect(parseOptions(options, strings)).toEqual({ ...typed, metric: 'hamming' });
  });

  test.each(['', ' ', '1.5', '-1', '13', '0x3', '3 bases', 'Infinity'])('refuse %j as a distance', (distance) => {
    expect(() => parseOptions(options, { distance })).toThrow(
      `distance must be a whole number from 0 to 12, not "${distance}".`,
    );
  });

  test('report every fault at once, spelled as the caller spells them, with suggestions', () => {
    const parse = () => parseOptions(options, { groupby: 'a', metric: 'levenstein', bothStrands: 'maybe' }, flagOf);
    expect(parse).toThrow(
      expect.objectContaining({
        kind: 'usage',
        message: [
          'Unknown option --groupby. Did you mean --group-by?',
          '--metric must be one of hamming, levenshtein, not "levenstein". Did you mean levenshtein?',
          '--both-strands must be true or false, not "maybe".',
        ].join('\n'),
      }),
    );
  });

  test('do not take the names of built-in properties for their own', () => {
    expect(() => parseOptions(options, JSON.parse('{"__proto__": 1, "constructor": 2}'))).toThrow(
      'Unknown option __proto__.\nUnknown option constructor.',
    );
  });

  test('are described with their type, bounds and default', () => {
    const [distance, ratio, metric] = describeOptions(options);
    expect(distance).toMatchObject({ flag: '--distance', short: 'd', type: 'integer', default: 1, maximum: 12 });
    expect(ratio).toMatchObject({ type: 'number', minimum: 1, maximum: undefined, required: false });
    expect(metric).toMatchObject({ description: 'Which.', choices: ['hamming', 'levenshtein'] });
  });
});

describe('words on the command line', () => {
  const command = { description: '', operands: 'INPUT...', options, pathLists: ['against'], run: async () => {} };
  const parse = (line: string) => parseArguments('try', command, line.split(' '));

  test.each([
    ['-d 3', { distance: '3' }],
    ['-d3', { distance: '3' }],
    ['-d=3', { distance: '3' }],
    ['--distance=2 -d 3', { distance: '3' }],
    ['--group-by a,b --group-by c', { groupBy: 'a,b,c' }],
    ['--against a,b.tsv --against -', { against: ['a,b.tsv', '-'] }],
    ['--both-strands', { bothStrands: 'true' }],
    ['--both-strands --no-both-strands', { bothStrands: 'false' }],
    ['--column=--odd', { column: '--odd' }],
  ])('%s', (line, given) => {
    expect(parse(`${line} - -- -file`)).toEqual({ operands: ['-', '-file'], given });
  });

  test.each([
    ['--column --both-strands', '--column needs a value.'],
    ['--column -d 3', '--column needs a value.'],
    ['-d', '-d needs a value.'],
    ['--groupBy a', 'Did you mean --group-by?'],
    ['--dist 3', 'Did you mean --distance?'],
  ])('%s is refused', (line, message) => {
    expect(() => parse(line)).toThrow(message);
  });
});
