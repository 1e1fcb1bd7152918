import * as Plot from '@observablehq/plot';
import { element, fill } from '../dom.js';
import { counted, number } from '../wording.js';
import { rankAbundance, sizeClasses } from './plot-data.js';
import type { Histogram, Overview } from './scan.js';

const HEIGHT = 270;
const ACCENT = 'var(--accent)';

export function plots({ sequenceCounts, clusterCounts, clusterSizes }: Overview): HTMLElement[] {
  return [...rankFigure(sequenceCounts, clusterCounts), sizeFigure(clusterSizes)];
}

function rankFigure(sequenceCounts: Histogram, clusterCounts: Histogram): HTMLElement[] {
  const [before, after] = [sequenceCounts, clusterCounts].map(rankAbundance);
  if (after.length === 0) return [];
  const [first, last] = [after[0], after[after.length - 1]];
  const description = `Counts fall from ${number(first.count)} at rank 1 to ${number(last.count)} at rank ${number(last.rank)}.`;
  const axis = (label: string, largest: number): Plot.ScaleOptions => {
    const ticks = Array.from({ length: Math.floor(Math.log10(Math.max(10, largest))) + 1 }, (_, power) => 10 ** power);
    return {
      type: 'log',
      label,
      labelArrow: 'none',
      domain: [1, Math.max(10, largest)],
      ticks,
      tickFormat: compact,
      grid: true,
      inset: 4,
    };
  };
  const position = { x: 'rank', y: 'count' };
  return [
    figure('Rank abundance', 'Clusters (solid) and the sequences that went into them (dashed).', description, () => ({
      marginLeft: 48,
      x: axis('Rank', before[before.length - 1].rank),
      y: axis('Count', first.count),
      marks: [
        Plot.line(before, { ...position, stroke: 'var(--edge)', strokeDasharray: '4 4' }),
        Plot.line(after, { ...position, stroke: ACCENT, strokeWidth: 2.5 }),
        Plot.dot(last.rank <= 30 ? after : [], { ...position, fill: ACCENT }),
      ],
    })),
  ];
}

function sizeFigure(clusterSizes: Histogram): HTMLElement {
  const classes = sizeClasses(clusterSizes);
  const labels = classes.map(({ members }) => members);
  const description = classes
    .map(({ members, clusters }) => `${counted(clusters, 'cluster')} of ${members}`)
    .join('; ');
  const position = { x: 'clusters', y: 'members' };
  return figure('Cluster sizes', 'Clusters by how many distinct sequences they hold.', description, () => ({
    height: Math.max(Math.min(HEIGHT, 64 + 36 * classes.length), 64 + 15 * classes.length),
    marginLeft: Math.max(60, 14 + 7.5 * labels[labels.length - 1].length),
    marginRight: 68,
    x: {
      label: 'Clusters',
      labelArrow: 'none',
      ticks: 4,
      tickFormat: (tick) => (Number.isInteger(tick) ? compact(tick) : ''),
    },
    y: { label: 'Members', labelAnchor: 'top', domain: labels, tickSize: 0 },
    marks: [
      Plot.barX(classes, { ...position, fill: ACCENT }),
      Plot.text(classes, { ...position, text: ({ clusters }) => number(clusters), textAnchor: 'start', dx: 5 }),
    ],
  }));
}

function compact(value: number): string {
  return value.toLocaleString('en', { notation: 'compact' });
}

/** Drawn again at each new width, so that its text keeps its size. */
function figure(title: string, note: string, description: string, options: () => Plot.PlotOptions): HTMLElement {
  const place = element('div', { role: 'img', 'aria-label': `${title}. ${description}` });
  let drawnWidth = 0;
  const observer = new ResizeObserver(([{ contentRect }]) => {
    const width = Math.floor(contentRect.width);
    if (!place.isConnected) observer.disconnect();
    if (width === 0 || width === drawnWidth) return;
    drawnWidth = width;
    const svg = Plot.plot({ width, height: HEIGHT, marginTop: 26, marginBottom: 38, ...options() });
    // The page's policy forbids inline style sheets.
    svg.querySelector('style')?.remove();
    svg.ariaHidden = 'true';
    requestAnimationFrame(() => fill(place, svg));
  });
  observer.observe(place);
  return element(
    'figure',
    {},
    element('figcaption', {}, element('strong', {}, title), element('small', {}, note)),
    place,
  );
}
