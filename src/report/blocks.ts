import type * as Plot from '@observablehq/plot';

// What a report is made of. Nothing here or in the chart files loads Observable Plot or needs Node: `draw` is handed
// the library, so a browser shows a chart with `Plot.plot(chart.draw(Plot))`.

export type PlotLibrary = typeof Plot;

export interface Heading {
  title: string;
  /** How to read it. */
  caption?: string;
}

export interface Chart extends Heading {
  kind: 'chart';
  /** Takes the page's whole width, not half of it. */
  wide?: boolean;
  /** The options for `Plot.plot`. A colour scale with `legend: true` gets a legend. */
  draw(Plot: PlotLibrary): Plot.PlotOptions;
}

export interface TableBlock extends Heading {
  kind: 'table';
  /** Closed until the reader opens it. */
  folded?: boolean;
  columns: string[];
  rows: (string | number | null)[][];
}

export interface Facts {
  kind: 'facts';
  facts: Record<string, string | number>;
}

/** A string is a paragraph of plain text. */
export type Block = string | Chart | TableBlock | Facts;

export interface Section {
  title: string;
  blocks: Block[];
}

export interface Page {
  title: string;
  subtitle: string;
  warnings: string[];
  sections: Section[];
}

/** A chart of a protocol's own. Keep its marks to some thousands, whatever the size of the run. */
export function chart(heading: Heading & { wide?: boolean }, draw: Chart['draw']): Chart {
  return { kind: 'chart', title: heading.title, caption: heading.caption, wide: heading.wide, draw };
}

/** The page shows the first 500 rows, and says how many more there are. */
export function table(
  heading: Heading & { folded?: boolean },
  columns: string[],
  rows: TableBlock['rows'],
): TableBlock {
  return { kind: 'table', ...heading, columns, rows };
}

/** Headline figures, by their labels. */
export function facts(values: Facts['facts']): Facts {
  return { kind: 'facts', facts: values };
}
