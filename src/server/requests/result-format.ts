import { parseAccept } from 'hono/utils/accept';
import { HamtileError } from '../../errors.js';
import { RESULT_FORMATS, type ResultFormatName } from '../../formats/file-formats.js';
import { OUTPUT_FORMATS, type OutputFormatName } from '../../formats/write-table.js';
import { suggest } from '../../operations/options/suggest.js';
import { Problem } from '../problem.js';
import type { Exchange } from '../services.js';

export const FORMAT_NAMES = Object.keys(OUTPUT_FORMATS) as OutputFormatName[];

export function parseFormat(given: string): OutputFormatName {
  const format = FORMAT_NAMES.find((name) => name === given);
  if (format) return format;
  const message = `format must be one of ${FORMAT_NAMES.join(', ')}, not "${given}".${suggest(given, FORMAT_NAMES)}`;
  throw new HamtileError('usage', message);
}

/** The format that `Accept` likes best. A named type beats a wildcard, and `fallback` wins among wildcards. */
export function acceptedFormat(c: Exchange, fallback: OutputFormatName = 'json'): OutputFormatName {
  const ranges = parseAccept(c.req.header('Accept')?.toLowerCase() || '*/*');
  const rated = [fallback, ...FORMAT_NAMES].flatMap((name) => {
    const { mediaType } = OUTPUT_FORMATS[name];
    const places = [mediaType, mediaType.replace(/\/.*/, '/*'), '*/*'].map((type) =>
      ranges.findIndex((range) => range.type === type),
    );
    const vagueness = places.findIndex((place) => place >= 0);
    const place = places[vagueness];
    return vagueness >= 0 && ranges[place].q > 0 ? [{ name, q: ranges[place].q, vagueness, place }] : [];
  });
  const [best] = rated.sort((a, b) => b.q - a.q || a.vagueness - b.vagueness || a.place - b.place);
  if (best) return best.name;
  const types = FORMAT_NAMES.map((name) => OUTPUT_FORMATS[name].mediaType).join(', ');
  throw new Problem(406, `Accept allows none of ${types}. Name one of them, or give format=.`);
}

export function contentType(format: ResultFormatName): string {
  const { mediaType } = RESULT_FORMATS[format];
  return mediaType.startsWith('text/') ? `${mediaType}; charset=utf-8` : mediaType;
}
