import * as Plot from '@observablehq/plot';
import type { Chart } from '../../report/blocks.js';
import { type Abundances, clusterSizes, rankAbundance } from '../../report/common-charts.js';
import { element, fill } from '../dom.js';
import { counted, number } from '../wording.js';
import type { Histogram, Overview } from './scan.js';

const HEIGHT = 280;
const COLOURS = { domain: ['sequences', 'clusters'], range: ['var(--edge)', 'var(--accent)'] };

/** The charts of the protocols' reports, in the page's colours. */
export function plots({ sequenceCounts, clusterCounts, clusterSizes: sizes }: Overview): HTMLElement[] {
  const series = (name: string, counts: Histogram): Abundances => ({
    name,
    counts: [...counts.keys()],
    weights: [...counts.values()],
  });
  const ranks = rankAbundance({ title: 'Rank abundance', y: 'Count' }, [
    series('sequences', sequenceCounts),
    series('clusters', clusterCounts),
  ]);
  const [counts, members] = [clusterCounts, sizes].map((histogram) => Float64Array.from(histogram.keys()).sort());
  const [least, most, largest] = [counts[0], counts[counts.length - 1], members[members.length - 1]];
  return [
    figure(ranks, `Clusters count ${number(most)} down to ${number(least)}. Dashed: sequences.`),
    figure(
      clusterSizes([...sizes.keys()], [...sizes.values()]),
      `${counted(sizes.get(1) ?? 0, 'cluster')} of one sequence; the largest has ${number(largest)}.`,
    ),
  ];
}

/** Drawn again at each new width, so that its text keeps its size. */
function figure(chart: Chart, caption: string): HTMLElement {
  const place = element('div', { role: 'img', 'aria-label': `${chart.title} plot` });
  let drawnWidth = 0;
  const observer = new ResizeObserver(([{ contentRect }]) => {
    const width = Math.floor(contentRect.width);
    if (!place.isConnected) observer.disconnect();
    if (width === 0 || width === drawnWidth) return;
    drawnWidth = width;
    const svg = Plot.plot({ ...chart.draw(Plot), width, height: HEIGHT, marginTop: 26, color: COLOURS });
    // The page's policy forbids inline style sheets.
    svg.querySelector('style')?.remove();
    svg.ariaHidden = 'true';
    requestAnimationFrame(() => fill(place, svg));
  });
  observer.observe(place);
  const heading = element('figcaption', {}, element('strong', {}, chart.title), element('small', {}, caption));
  return element('figure', {}, heading, place);
}
