import { parseHTML } from 'linkedom';
import type { Block, Heading, Page, TableBlock } from './blocks.js';
import { escapeHtml } from './escape-html.js';
import { formatNumber } from './format.js';
import { renderChart } from './render-chart.js';
import { STYLE } from './style.js';

const MAX_TABLE_ROWS = 500;
const MAX_TABLE_COLUMNS = 40;
const MAX_SECTION_CHARTS = 48;
const MAX_WARNINGS = 100;

/** One HTML file that loads nothing and runs no script: the charts are drawn here, as SVG. */
export function renderReport({ title, subtitle, warnings, sections }: Page): string {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const renderBlock = (block: Block): string => {
    if (typeof block === 'string') return `<p class="wide">${escapeHtml(block)}</p>`;
    if (block.kind === 'table') return renderTable(block);
    if (block.kind === 'chart') {
      const body = renderChart(block, document);
      return `<figure${block.wide ? ' class="wide"' : ''}>${heading(block)}${body}${caption(block)}</figure>`;
    }
    const facts = Object.entries(block.facts).map(([label, value]) =>
      tag('div', tag('dt', text(label)) + tag('dd', text(value))),
    );
    return `<dl class="wide">${facts.join('')}</dl>`;
  };
  const links = sections.map((section, index) => `<a href="#section-${index + 1}">${text(section.title)}</a>`);
  const body = sections.map(
    (section, index) =>
      `<section id="section-${index + 1}"><h2 class="wide">${text(section.title)}</h2>
${withinBounds(section.blocks).map(renderBlock).join('\n')}</section>`,
  );
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>${text(title)}</title><style>${STYLE}</style></head>
<body><header><h1>${text(title)}</h1><p>${text(subtitle)}</p><nav>${links.join('')}</nav></header>
<main>${renderWarnings(warnings)}
${body.join('\n')}</main></body></html>
`;
}

const tag = (name: string, html: string): string => `<${name}>${html}</${name}>`;
const text = (value: string | number | null): string =>
  typeof value === 'number' ? formatNumber(value) : escapeHtml(value ?? '');
const heading = ({ title }: Heading): string => tag('h3', text(title));
const caption = (block: Heading): string => (block.caption ? tag('figcaption', text(block.caption)) : '');

function withinBounds(blocks: Block[]): Block[] {
  const left = new Set<Block>(
    blocks.filter((block) => typeof block !== 'string' && block.kind === 'chart').slice(MAX_SECTION_CHARTS),
  );
  if (left.size === 0) return blocks;
  return [...blocks.filter((block) => !left.has(block)), `${left.size} more charts are not shown.`];
}

function renderWarnings(warnings: string[]): string {
  if (warnings.length === 0) return '';
  const more = warnings.length > MAX_WARNINGS ? [`And ${warnings.length - MAX_WARNINGS} more, in run.json.`] : [];
  const items = [...warnings.slice(0, MAX_WARNINGS), ...more].map((warning) => tag('li', text(warning)));
  return `<aside><h2>Warnings</h2><ul>${items.join('')}</ul></aside>`;
}

function renderTable(block: TableBlock): string {
  const columns = block.columns.slice(0, MAX_TABLE_COLUMNS);
  const rows = block.rows.slice(0, MAX_TABLE_ROWS);
  const classes = columns.map((_, at) => (rows.some((row) => typeof row[at] === 'number') ? ' class="number"' : ''));
  const line = (name: string, cells: TableBlock['rows'][number]): string =>
    tag('tr', columns.map((_, at) => `<${name}${classes[at]}>${text(cells[at])}</${name}>`).join(''));
  const grid = tag('thead', line('th', columns)) + tag('tbody', rows.map((row) => line('td', row)).join('\n'));
  const notes = [
    block.caption,
    block.rows.length > rows.length && `The first ${rows.length} of ${formatNumber(block.rows.length)} rows.`,
    block.columns.length > columns.length && `The first ${columns.length} of ${block.columns.length} columns.`,
  ];
  const body = `<div class="scroll" tabindex="0"><table>${grid}</table></div>${caption({ ...block, caption: notes.filter(Boolean).join(' ') })}`;
  if (block.folded) return `<details class="wide">${tag('summary', text(block.title))}${tag('figure', body)}</details>`;
  return `<figure class="wide">${heading(block)}${body}</figure>`;
}
