import type { ScaleOptions } from '@observablehq/plot';
import { shorten } from './format.js';

export const MAIN_COLOUR = '#4269d0';
/** Upper bounds in pixels for DejaVu Sans at 12 px, which is wider than the other usual system fonts. */
const CHARACTER_WIDTHS: [RegExp, number][] = [
  [/[ fijlrtI.,:;()/'-]/, 5],
  [/[^ -~]|[mwMW%@]/u, 12.5],
  [/[a-z\d_]/, 7.7],
];
const CAPITAL_WIDTH = 10.1;

export interface Axis {
  label: string;
  /** Values that are not positive are left out of a logarithmic axis. */
  log?: boolean;
}

export function axisOf(axis: string | Axis): Axis {
  return typeof axis === 'string' ? { label: axis } : axis;
}

/** The scale for values from `low` to `high`. Where they are all whole numbers, so are the ticks. */
export function numberScale({ label, log }: Axis, values: number[], fromZero = false): ScaleOptions {
  const low = values.reduce((least, value) => Math.min(least, value), Infinity);
  const high = values.reduce((most, value) => Math.max(most, value), -Infinity);
  if (log) {
    const first = values.length > 0 ? Math.floor(Math.log10(low)) : 0;
    const last = Math.max(first + 1, Math.log10(Math.max(high, 10 ** first)));
    // Plot leaves the label off any higher multiple.
    const multiples = last - first < 1.9 ? [1, 2, 5] : last - first < 3 ? [1, 3] : [1];
    const ticks = Array.from({ length: Math.floor(last) - first + 1 }, (_, power) =>
      multiples.map((multiple) => multiple * 10 ** (first + power)),
    ).flat();
    const domain = [10 ** first, 10 ** last];
    return {
      label,
      type: 'log',
      domain,
      ticks: ticks.filter((tick) => tick <= 1.001 * domain[1]),
      tickFormat: compact,
    };
  }
  const start = values.length === 0 ? 0 : fromZero ? Math.min(0, low) : low;
  const end = high > start ? high : start + 1;
  const isFew = end - start < 8 && values.every(Number.isInteger);
  const ticks = isFew ? Array.from({ length: end - start + 1 }, (_, step) => start + step) : 7;
  return { label, type: 'linear', domain: [start, end], ticks, tickFormat: compact };
}

function compact(value: number): string {
  const power = Math.min(3, Math.max(0, Math.floor(Math.log10(Math.abs(value)) / 3)));
  return `${Number((value / 1000 ** power).toPrecision(6))}${['', 'k', 'M', 'G'][power]}`;
}

/** Marks give a name by its position, so that names may repeat and are never taken for numbers, dates or colours. */
export function nameScale(names: string[], mostTicks = names.length): ScaleOptions {
  const domain = names.map((_, index) => index);
  const every = Math.ceil(names.length / Math.max(1, mostTicks));
  const ticks = domain.filter((index) => index % every === 0);
  return {
    type: 'band',
    domain,
    ticks,
    tickFormat: (index: number) => shorten(names[index]),
    tickSize: 0,
    label: null,
  };
}

/** The margin that the longest name needs. */
export function marginFor(names: string[]): number {
  return 12 + Math.ceil(names.reduce((most, name) => Math.max(most, textWidth(shorten(name))), 0));
}

function textWidth(text: string): number {
  const widthOf = (character: string): number =>
    CHARACTER_WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? CAPITAL_WIDTH;
  return [...text].reduce((sum, character) => sum + widthOf(character), 0);
}

export function seriesScale(names: string[]): ScaleOptions {
  const domain = [...new Set(names)];
  return { type: 'categorical', domain, legend: domain.length > 1, ...(domain.length > 10 && { scheme: 'turbo' }) };
}
