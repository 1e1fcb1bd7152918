import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ProgressBar } from '../../src/cli/output/progress-bar.js';

beforeEach(() => vi.useFakeTimers({ toFake: ['performance'] }));
afterEach(() => vi.useRealTimers());

function barOn(columns: number) {
  const written: string[] = [];
  return { written, bar: new ProgressBar({ columns, write: (text) => written.push(text) }) };
}

test('short work shows nothing', () => {
  const { bar, written } = barOn(80);
  bar.update({ stage: 'search', done: 1, total: 2 });
  bar.close();
  expect(written).toEqual([]);
});

test('long work shows its share and the time left, and is erased at the end', () => {
  const { bar, written } = barOn(80);
  bar.update({ stage: 'search', done: 0, total: 4 });
  vi.advanceTimersByTime(3000);
  bar.update({ stage: 'search', done: 1, total: 4 });
  bar.update({ stage: 'search', done: 2, total: 4 });
  bar.close();
  expect(written).toEqual(['\rSearching [######..................]  25%  about 9 s left\x1b[K', '\r\x1b[K']);
});

test('a pipe shows the bytes read, within the width of the terminal', () => {
  const { bar, written } = barOn(16);
  vi.advanceTimersByTime(1000);
  bar.update({ stage: 'read', done: 2_500_000 });
  expect(written).toEqual(['\rReading   2.5 M\x1b[K']);
});
