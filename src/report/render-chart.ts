import * as Plot from '@observablehq/plot';
import type { Chart } from './blocks.js';
import { escapeHtml } from './escape-html.js';
import { formatNumber, shorten } from './format.js';

const WIDTHS = { half: 540, wide: 1120 };
const MAX_SWATCHES = 30;
const RAMP_STEPS = 12;
const COORDINATES = /^(d|transform|c?[xy][12]?|width|height)$/;

/** A chart as SVG under a legend in HTML. Plot's own legends need a canvas. */
export function renderChart(chart: Chart, document: Plot.PlotOptions['document']): string {
  const options = chart.draw(Plot);
  const plot = Plot.plot({
    width: chart.wide ? WIDTHS.wide : WIDTHS.half,
    style: { fontSize: '12px' },
    ariaLabel: chart.title,
    ...options,
    ...(options.color && { color: { ...options.color, legend: false } }),
    document,
  });
  const scale = options.color?.legend ? plot.scale('color') : undefined;
  return (scale ? legend(scale, options.color?.label) : '') + markup(plot);
}

interface DrawnNode {
  localName?: string;
  textContent: string | null;
  attributes?: Iterable<{ name: string; value: string }>;
  childNodes: Iterable<DrawnNode>;
}

/** Escapes all text alike, and cuts coordinates from 15 digits to a size that halves the file. */
function markup({ localName, textContent, attributes = [], childNodes }: DrawnNode): string {
  if (!localName || localName === '#text') return escapeHtml(textContent ?? '');
  const written = [...attributes].map(({ name, value }) => {
    const short = COORDINATES.test(name) ? value.replace(/(\.\d\d)\d+(?![\de])/g, '$1') : value;
    return ` ${name}="${escapeHtml(short)}"`;
  });
  const content = [...childNodes].map(markup).join('');
  return `<${localName}${written.join('')}>${content}</${localName}>`;
}

function legend(scale: Plot.Scale, label: string | null | undefined): string {
  const domain = [...(scale.domain ?? [])];
  const colour = (value: unknown): string => escapeHtml(String(scale.apply(value)));
  const title = label ? `<b>${escapeHtml(label)}</b>` : '';
  if (scale.type === 'ordinal' || scale.type === 'categorical') {
    const swatches = domain
      .slice(0, MAX_SWATCHES)
      .map((value) => `<span><i style="background:${colour(value)}"></i>${escapeHtml(shorten(String(value)))}</span>`);
    const more = domain.length > MAX_SWATCHES ? `<span>and ${domain.length - MAX_SWATCHES} more</span>` : '';
    return `<div class="legend">${title}${swatches.join('')}${more}</div>`;
  }
  const [low, high] = [Number(domain[0]), Number(domain.at(-1))];
  const at = (share: number): number =>
    scale.type === 'log' ? low * (high / low) ** share : low + share * (high - low);
  const stops = Array.from({ length: RAMP_STEPS + 1 }, (_, step) => colour(at(step / RAMP_STEPS)));
  const ramp = `<i class="ramp" style="background:linear-gradient(90deg,${stops.join(',')})"></i>`;
  return `<div class="legend">${title}<span>${formatNumber(low)}${ramp}${formatNumber(high)}</span></div>`;
}
