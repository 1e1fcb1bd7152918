import blockedTiles from '../../shaders/blocked-tiles.wgsl';
import hammingPair from '../../shaders/hamming-pair.wgsl';
import hammingQuads from '../../shaders/hamming-quads.wgsl';
import levenshteinPair from '../../shaders/levenshtein-pair.wgsl';
import levenshteinQuads from '../../shaders/levenshtein-quads.wgsl';
import matrix from '../../shaders/matrix.wgsl';
import pairTiles from '../../shaders/pair-tiles.wgsl';
import quads from '../../shaders/quads.wgsl';
import rows from '../../shaders/rows.wgsl';
import { type Kernel, type TileShape, UNKNOWN_CODES, wordSize } from '../search/device.js';

/** Loop iterations that an invocation may plan for. llvmpipe stops at 65,535, counting every loop. */
export const LOOP_BUDGET = 40_000;

/** Rows that an invocation holds in registers. Past four words they no longer fit, and it takes one pair at a time. */
function rowsPerTile({ metric, width, ragged, band }: Kernel): number {
  if (band !== undefined) return 8;
  if (metric !== 'hamming' || ragged || width > 4) return 1;
  return width === 1 ? 32 : width === 2 ? 8 : 4;
}

export function tileShape(kernel: Kernel, maxColumns: number): TileShape {
  const rows = rowsPerTile(kernel);
  return rows > 1 ? { rows, columns: Math.min(512, maxColumns) } : pairShape(kernel, maxColumns);
}

/** The tiles of the kernels that take one pair at a time. */
export function pairShape({ metric, width }: Kernel, maxColumns: number): TileShape {
  const loopsPerPair = width + 2 + (metric === 'hamming' ? 0 : 34 * width * width + 4 * width + 4);
  return { rows: 1, columns: Math.min(32, maxColumns, Math.floor(LOOP_BUDGET / loopsPerPair)) };
}

/** The declarations that shaders/rows.wgsl describes. */
export function storedSource(kernel: Kernel): string {
  const isWide = wordSize(kernel) === 4;
  return `
    const WIDTH = ${kernel.width}u;
    const UNKNOWN = ${UNKNOWN_CODES[kernel.unknown]}u;
    alias Stored = ${isWide ? 'vec4u' : 'vec2u'};
    fn widen(word: Stored) -> vec4u { return ${isWide ? 'word' : 'vec4u(word, 0u, 0u)'}; }
  `;
}

function rowsSource(kernel: Kernel): string {
  return storedSource(kernel) + rows;
}

function pairSource(kernel: Kernel): string {
  return `const HAS_INDELS = ${kernel.metric === 'levenshtein'}; ${rowsSource(kernel)}${hammingPair}${levenshteinPair}`;
}

export function hitsSource(kernel: Kernel): string {
  const rows = rowsPerTile(kernel);
  if (rows === 1) return pairSource(kernel) + pairTiles;
  const metric = kernel.band === undefined ? hammingQuads : `const BAND = ${kernel.band}u; ${levenshteinQuads}`;
  return `const QUADS = ${rows / 4}u; ${rowsSource(kernel)}${quads}${metric}${blockedTiles}`;
}

export function matrixSource(kernel: Kernel): string {
  return pairSource(kernel) + matrix;
}
