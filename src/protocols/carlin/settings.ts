import * as v from 'valibot';
import { extractionOptions } from '../../operations/options/extraction-options.js';
import { choice, decimal, integer, toggle } from '../../operations/options/option.js';
import { type ArrayName, BUILT_IN_ARRAYS } from './built-in-arrays.js';
import { ANCHORS, PRESETS, type PresetName } from './layout.js';

const { readStructure, pattern, pattern2, namePattern, mates, ignoreReadNames } = extractionOptions;
const count = (description: string) => v.optional(integer({ description }, 1));

export const arrayInputs = {
  arrayFile: { description: 'The definition of your own array, as JSON.', required: false },
};

export const arrayOption = v.optional(
  choice({ description: 'The built-in array. By default, col1a1.' }, Object.keys(BUILT_IN_ARRAYS) as ArrayName[]),
);

export const settingsSchema = v.strictObject({
  array: arrayOption,
  preset: v.optional(choice({ description: "The library's layout." }, Object.keys(PRESETS) as PresetName[]), 'bulk'),
  readStructure,
  pattern,
  pattern2,
  namePattern,
  flankRead: v.optional(
    choice({ description: 'The read with the array. By default, the last that has bases left.' }, [
      'R1',
      'R2',
      'R3',
      'R4',
    ]),
  ),
  mates,
  ignoreReadNames,
  anchor: v.optional(
    choice({ description: "The primers that must be exact and at the read's end. By default, the layout's." }, ANCHORS),
  ),
  flankErrors: v.optional(
    integer({ description: 'Edits allowed in each other flank. By default, one for every six bases.' }, 0, 16),
  ),
  minMeanQuality: v.optional(
    decimal(
      { description: 'Drop reads with a lower mean quality in their tags. In bulk, 30 by default.', value: 'Q' },
      0,
      93,
    ),
  ),
  minQuality: v.optional(
    integer(
      { description: 'Drop reads with a worse base in the barcode or UMI. With cells, 20 by default.', value: 'Q' },
      0,
      93,
    ),
  ),
  umiDistance: v.optional(integer({ description: 'UMIs this close are neighbours.' }, 0, 4), 1),
  barcodeDistance: v.optional(integer({ description: 'Cell barcodes this close are neighbours.' }, 0, 4), 1),
  umiMinReads: v.optional(integer({ description: 'The reads that a UMI needs. Deep data raise it.' }, 1), 10),
  umiCutoff: count('The reads that a UMI needs, whatever the data.'),
  maxMolecules: count('Call only this many UMIs of a sample, those with the most reads.'),
  cellMinReads: v.optional(integer({ description: 'The reads that a cell needs. Deep data raise it.' }, 1), 10),
  cellCutoff: count('The reads that a cell needs, whatever the data.'),
  maxCells: count('Call only this many cells of a sample, those with the most reads.'),
  keepMismatches: toggle({ description: 'Keep mismatches outside cutsites, and insertions at the ends, as edits.' }),
  founders: count("With --bank, the cells that were edited independently. By default, a sample's edited tags."),
  alignments: toggle({ description: "Also write every distinct insert's alignment." }),
});

export type Settings = v.InferOutput<typeof settingsSchema>;
