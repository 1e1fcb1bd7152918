// Generated from the option declarations by `npm run docs`.
import type { Monitor } from '../progress.js';
import type { Input } from './input.js';
import type { FolderOptions } from './run.js';

/**
 * The options of `cluster`.
 *
 * @example
 * const options: ClusterOptions = { distance: 3, method: 'directional', groupBy: ['cell'] };
 */
export interface ClusterOptions extends Monitor, FormatOptions, ReadOptions, ResourceOptions {
  /** Known barcodes. Reads are corrected to them, or dropped. */
  whitelist?: Input;
  /** A sheet of samples and their indexes, which names each read's sample. */
  samples?: Input;
  /** Sequences this close are neighbours. Default: 1. */
  distance?: number;
  /** How neighbours become clusters. Default: 'components'. */
  method?: 'components' | 'directional' | 'greedy' | 'adjacency' | 'likelihood';
  /** With directional, a takes b if count(a) >= ratio * count(b) - 1. Default: 2. */
  ratio?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  metric?: 'hamming' | 'levenshtein';
  /** N is a fifth letter, equals every base, or leaves its row out. Default: 'letter'. */
  unknown?: 'letter' | 'wildcard' | 'drop';
  /** Treat a sequence and its reverse complement as the same. */
  bothStrands?: boolean;
  /** One row per cluster, per distinct sequence or per input row. Default: 'clusters'. */
  view?: 'clusters' | 'sequences' | 'rows';
  /** Add each cluster's count-weighted consensus. */
  consensus?: boolean;
  /** Drop clusters with a smaller total count. Default: 0. */
  minCount?: number;
  /** The column of sequences, by name or number. By default, the one with DNA. */
  column?: string;
  /** The column of counts, by name or number, or "none" to count each row once. */
  countColumn?: string;
  /** Columns whose values keep sequences apart, such as a cell or a sample. */
  groupBy?: readonly string[];
  /** The decimal mark, for counts such as 1.000 that read two ways. */
  decimalMark?: 'point' | 'comma';
  /** In a job on a server with workers, split the search among this many. Default: 1. */
  shards?: number;
}

/**
 * The options of `pairs`.
 *
 * @example
 * const options: PairsOptions = { distance: 2, against: 'designed.fasta' };
 */
export interface PairsOptions extends Monitor, FormatOptions, ReadOptions, ResourceOptions {
  /** Compare the input with these sequences, not with itself. */
  against?: Input;
  /** Known barcodes. Reads are corrected to them, or dropped. */
  whitelist?: Input;
  /** A sheet of samples and their indexes, which names each read's sample. */
  samples?: Input;
  /** Sequences this close are neighbours. Default: 1. */
  distance?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  metric?: 'hamming' | 'levenshtein';
  /** N is a fifth letter, equals every base, or leaves its row out. Default: 'letter'. */
  unknown?: 'letter' | 'wildcard' | 'drop';
  /** Treat a sequence and its reverse complement as the same. */
  bothStrands?: boolean;
  /** The column of sequences in the `against` file. */
  againstColumn?: string;
  /** The column of sequences, by name or number. By default, the one with DNA. */
  column?: string;
  /** The column of counts, by name or number, or "none" to count each row once. */
  countColumn?: string;
  /** Columns whose values keep sequences apart, such as a cell or a sample. */
  groupBy?: readonly string[];
  /** The decimal mark, for counts such as 1.000 that read two ways. */
  decimalMark?: 'point' | 'comma';
}

/**
 * The options of `distances`.
 *
 * @example
 * const options: DistancesOptions = { metric: 'levenshtein', view: 'long' };
 */
export interface DistancesOptions extends Monitor, FormatOptions, ReadOptions {
  /** Compare the input with these sequences, not with itself. */
  against?: Input;
  /** Known barcodes. Reads are corrected to them, or dropped. */
  whitelist?: Input;
  /** A sheet of samples and their indexes, which names each read's sample. */
  samples?: Input;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  metric?: 'hamming' | 'levenshtein';
  /** N is a fifth letter, equals every base, or leaves its row out. Default: 'letter'. */
  unknown?: 'letter' | 'wildcard' | 'drop';
  /** Treat a sequence and its reverse complement as the same. */
  bothStrands?: boolean;
  /** A column per sequence, or a row per cell. The default is long only with groups. */
  view?: 'wide' | 'long';
  /** The column of sequences in the `against` file. */
  againstColumn?: string;
  /** The column of sequences, by name or number. By default, the one with DNA. */
  column?: string;
  /** The column of counts, by name or number, or "none" to count each row once. */
  countColumn?: string;
  /** Columns whose values keep sequences apart, such as a cell or a sample. */
  groupBy?: readonly string[];
  /** The decimal mark, for counts such as 1.000 that read two ways. */
  decimalMark?: 'point' | 'comma';
  /** gpu is a WebGPU adapter or an error; auto takes what is fastest. Default: 'auto'. */
  device?: 'auto' | 'gpu' | 'cpu';
  /** The most memory to use, such as 8G. By default, what is available. */
  maxMemory?: string;
}

/**
 * The options of `match`.
 *
 * @example
 * const options: MatchOptions = { reference: 'whitelist.txt.gz', margin: 2 };
 */
export interface MatchOptions extends Monitor, FormatOptions, ReadOptions, ResourceOptions {
  /** The known sequences, such as a whitelist. */
  reference: Input;
  /** Known barcodes. Reads are corrected to them, or dropped. */
  whitelist?: Input;
  /** A sheet of samples and their indexes, which names each read's sample. */
  samples?: Input;
  /** Sequences this close are neighbours. Default: 1. */
  distance?: number;
  /** How much further away than the best reference every other must be. Default: 1. */
  margin?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  metric?: 'hamming' | 'levenshtein';
  /** N is a fifth letter, equals every base, or leaves its row out. Default: 'letter'. */
  unknown?: 'letter' | 'wildcard' | 'drop';
  /** Treat a sequence and its reverse complement as the same. */
  bothStrands?: boolean;
  /** One row per distinct sequence or per input row. Default: 'sequences'. */
  view?: 'sequences' | 'rows';
  /** The column of sequences in the reference list. */
  referenceColumn?: string;
  /** The column of sequences, by name or number. By default, the one with DNA. */
  column?: string;
  /** The column of counts, by name or number, or "none" to count each row once. */
  countColumn?: string;
  /** Columns whose values keep sequences apart, such as a cell or a sample. */
  groupBy?: readonly string[];
  /** The decimal mark, for counts such as 1.000 that read two ways. */
  decimalMark?: 'point' | 'comma';
}

/**
 * The options of `extract`.
 *
 * @example
 * const options: ExtractOptions = { leftFlank: 'CTAG', rightFlank: 'TTGA', minMeanQuality: 30 };
 */
export interface ExtractOptions extends Monitor, FormatOptions, ReadOptions {
  /** Known barcodes. Reads are corrected to them, or dropped. */
  whitelist?: Input;
  /** A sheet of samples and their indexes, which names each read's sample. */
  samples?: Input;
  /** The reads whose remaining bases are kept, such as R2, or none. */
  keepReads?: readonly string[];
  /** Where FASTQ and FASTA output holds the fields. Default: 'name'. */
  fieldsIn?: 'name' | 'tags';
  /** The SAM tag of a field, as in umi=UB, for `fieldsIn` tags. */
  fieldTags?: readonly string[];
  /** The column of sequences, by name or number. By default, the one with DNA. */
  column?: string;
  /** The column of counts, by name or number, or "none" to count each row once. */
  countColumn?: string;
  /** The decimal mark, for counts such as 1.000 that read two ways. */
  decimalMark?: 'point' | 'comma';
  /** gpu is a WebGPU adapter or an error; auto takes what is fastest. Default: 'auto'. */
  device?: 'auto' | 'gpu' | 'cpu';
}

/**
 * The options of `count`.
 *
 * @example
 * const options: CountOptions = { readStructure: ['16C12M20{barcode}'], view: 'wide' };
 */
export interface CountOptions extends Monitor, FormatOptions, ReadOptions, ResourceOptions {
  /** Known barcodes. Reads are corrected to them, or dropped. */
  whitelist?: Input;
  /** A sheet of samples and their indexes, which names each read's sample. */
  samples?: Input;
  /** The column or tag of what is counted. By default, the barcode or gene. */
  feature?: string;
  /** The column or tag of UMIs, or "none". By default it is found. */
  umi?: string;
  /** UMIs this close are neighbours. By default, 1. */
  distance?: number;
  /** How neighbouring UMIs become molecules. Default: 'directional'. */
  method?: 'components' | 'directional' | 'greedy' | 'adjacency' | 'likelihood';
  /** First cluster the barcodes of all samples within this distance. Default: 0. */
  barcodeDistance?: number;
  /** How neighbouring barcodes merge. Default: 'directional'. */
  barcodeMethod?: 'components' | 'directional' | 'greedy' | 'adjacency' | 'likelihood';
  /** With directional, a takes b if count(a) >= ratio * count(b) - 1. Default: 2. */
  ratio?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  metric?: 'hamming' | 'levenshtein';
  /** N is a fifth letter, equals every base, or leaves its row out. Default: 'letter'. */
  unknown?: 'letter' | 'wildcard' | 'drop';
  /** Drop molecules with fewer reads; without UMIs, rows. Default: 0. */
  minCount?: number;
  /** A row per group and feature, or a row per feature and a column per group. Default: 'long'. */
  view?: 'long' | 'wide';
  /** Give only this figure. Wide and MEX output have molecules, if there are UMIs. */
  value?: 'reads' | 'molecules';
  /** The column of reads, where fields are cut from a table. */
  column?: string;
  /** The column of counts, by name or number, or "none" to count each row once. */
  countColumn?: string;
  /** The columns to count by, or "none". By default, sample and cell. */
  groupBy?: readonly string[];
  /** The decimal mark, for counts such as 1.000 that read two ways. */
  decimalMark?: 'point' | 'comma';
}

/**
 * The options of `dedup`.
 *
 * @example
 * const options: DedupOptions = { by: 'gene', annotation: 'genes.gtf' };
 */
export interface DedupOptions extends Monitor, ResourceOptions {
  /** A GTF or GFF3 file, to group reads by its genes. */
  annotation?: Input;
  /** What duplicates share. By default position, unless a source of genes is given. */
  by?: 'position' | 'gene';
  /** Where aligned reads have their UMI: a tag, "name" or "none". By default it is found. */
  umi?: string;
  /** Where they have their cell: a tag, "name" or "none". By default it is used if found. */
  cell?: string;
  /** A regular expression for the read's name, with the groups umi and cell. */
  namePattern?: string;
  /** UMIs this close are neighbours. Default: 1. */
  distance?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  metric?: 'hamming' | 'levenshtein';
  /** With directional, a takes b if count(a) >= ratio * count(b) - 1. Default: 2. */
  ratio?: number;
  /** How neighbouring UMIs become molecules. Default: 'directional'. */
  method?: 'components' | 'directional' | 'greedy' | 'adjacency' | 'likelihood' | 'unique' | 'percentile';
  /** Keep every read: flag the duplicates, and add the tags MI and UB. */
  keepDuplicates?: boolean;
  /** Leave out reads with a lower mapping quality. Default: 0. */
  minMapq?: number;
  /** How far a soft clip can move a read's 5' end. Default: 1000. */
  maxClip?: number;
  /** Group pairs by read 1's position alone. */
  ignoreTemplateLength?: boolean;
  /** The tag of genes, where there is no annotation. By default it is found. */
  geneTag?: string;
  /** Whether a read, or read 1 of a pair, lies the same way as its gene. Default: 'forward'. */
  strandedness?: 'forward' | 'reverse' | 'none';
  /** The annotation's features that make up a gene, such as gene to count introns too. Default: 'exon'. */
  featureType?: string;
}

/**
 * The options of `convert`.
 *
 * @example
 * const options: ConvertOptions = { select: ['gene_id', 'start', 'end'] };
 */
export interface ConvertOptions extends Monitor, FormatOptions {
  /** For FASTA and FASTQ: the column of sequences. */
  column?: string;
  /** For FASTA and FASTQ: the columns that name a record, joined by "_". */
  name?: readonly string[];
  /** For FASTA and FASTQ: the columns to follow the name as key=value. */
  description?: readonly string[];
  /** The columns to keep, in this order. */
  select?: readonly string[];
  /** Text columns to store as whole numbers. */
  integers?: readonly string[];
  /** Text columns to store as floating-point numbers. */
  decimals?: readonly string[];
  /** Keep the header lines of a GFF or GTF file, as comments above TSV or CSV. */
  keepHeaderLines?: boolean;
}

/**
 * The options of `run`, by protocol.
 *
 * @example
 * const options: ProtocolOptions['carlin'] = { array: 'tigre', output: 'results' };
 */
export interface ProtocolOptions {
  barseq: BarseqOptions;
  carlin: CarlinOptions;
  'carlin-bank': CarlinBankOptions;
  'carlin-rebuild': CarlinRebuildOptions;
  cellbarcode: CellbarcodeOptions;
  celltag: CelltagOptions;
  clusterseq: ClusterseqOptions;
  mapseq: MapseqOptions;
  nanopore: NanoporeOptions;
  'single-cell': SingleCellOptions;
}

interface BarseqOptions extends FolderOptions, ResourceOptions {
  /** The known barcodes, with a name and a sequence in each row. */
  reference?: Input;
  /** A sheet with each file's sample. By default, files name their samples. */
  samples?: Input;
  /** The first step. Its input is the step before's table. Default: 'count'. */
  from?: 'count' | 'cluster' | 'map' | 'tabulate';
  /** The last step. Default: 'tabulate'. */
  until?: 'count' | 'cluster' | 'map' | 'tabulate';
  /** Cut this many bases off the start of each read. */
  trimStart?: number;
  /** Cut this many bases off the end of each read. */
  trimEnd?: number;
  /** Shorten each read to this length. */
  truncate?: number;
  /** Drop reads that failed the sequencer's own filter. */
  dropFailed?: boolean;
  /** Drop reads with any base below this quality. */
  minQuality?: number;
  /** Drop reads with a lower mean quality. */
  minMeanQuality?: number;
  /** Drop reads with more unknown bases. */
  maxN?: number;
  /** How FASTQ qualities are written. By default it is detected from their range. */
  qualityEncoding?: 'phred33' | 'phred64' | 'solexa';
  /** The format of the reads. By default it is detected. */
  inputFormat?: 'fastq' | 'qseq';
  /** The reads that make a sequence a core. Default: 10. */
  minCoreCount?: number;
  /** The mismatches with which another sequence joins a core. Default: 2. */
  clusterDistance?: number;
  /** Give a sequence to its best-ranked core, and do not split it between several. */
  oneCore?: boolean;
  /** Align each sequence that matches no core to this many cores. 0 is none. Default: 0. */
  clusterCandidates?: number;
  /** The alignment score, of 100, with which a sequence joins a core. Default: 90. */
  clusterScore?: number;
  /** The mismatches with which a cluster maps to a barcode. Default: 2. */
  mapDistance?: number;
  /** Align each cluster that matches no barcode to this many barcodes. 0 is none. Default: 10. */
  mapCandidates?: number;
  /** The reads that a cluster needs to be aligned. Default: 0. */
  mapMinCount?: number;
  /** The alignment score, of 100, with which a cluster counts for a barcode. Default: 70. */
  mapScore?: number;
}

interface CarlinOptions extends FolderOptions, ResourceOptions {
  /** A sheet with each file's sample. By default, files name their samples. */
  samples?: Input;
  /** The definition of your own array, as JSON. */
  arrayFile?: Input;
  /** The cell barcodes. Reads are corrected to them, or dropped. */
  whitelist?: Input;
  /** Allele frequencies from carlin-bank, to say which alleles are rare. */
  bank?: Input;
  /** The built-in array. By default, col1a1. */
  array?: 'col1a1' | 'tigre' | 'rosa';
  /** The library's layout. Default: 'bulk'. */
  preset?: 'bulk' | 'sanger' | 'plate' | 'cel-seq' | 'cel-seq2' | 'cel-seq2-8' | 'mars-seq' | 'mars-seq2' | 'drop-seq' | 'indrop-v1' | 'indrop-v2' | 'indrop-v3' | '10x-3p-v1' | '10x-3p-v2' | '10x-3p-v3' | '10x-3p-v4' | '10x-5p-v1' | '10x-5p-v2' | '10x-5p-v3';
  /** Cut each read by position, as in 16C12M,+T: T template, B sample, C cell, M UMI, S skip or {name}. */
  readStructure?: readonly string[];
  /** A regular expression for read 1, whose named groups are fields. */
  pattern?: string;
  /** The same for read 2. */
  pattern2?: string;
  /** The same for the read's name. */
  namePattern?: string;
  /** The read with the array. By default, the last that has bases left. */
  flankRead?: 'R1' | 'R2' | 'R3' | 'R4';
  /** Where mates are: found by name, in the files as ordered, in one file, or nowhere. */
  mates?: 'auto' | 'ordered' | 'interleaved' | 'none';
  /** Pair mates by position even if their names differ. */
  ignoreReadNames?: boolean;
  /** The primers that must be exact and at the read's end. By default, the layout's. */
  anchor?: 'primer5' | 'primer3' | 'both' | 'none';
  /** Edits allowed in each other flank. By default, one for every six bases. */
  flankErrors?: number;
  /** Drop reads with a lower mean quality in their tags. In bulk, 30 by default. */
  minMeanQuality?: number;
  /** Drop reads with a worse base in the barcode or UMI. With cells, 20 by default. */
  minQuality?: number;
  /** UMIs this close are neighbours. Default: 1. */
  umiDistance?: number;
  /** Cell barcodes this close are neighbours. Default: 1. */
  barcodeDistance?: number;
  /** The reads that a UMI needs. Deep data raise it. Default: 10. */
  umiMinReads?: number;
  /** The reads that a UMI needs, whatever the data. */
  umiCutoff?: number;
  /** Call only this many UMIs of a sample, those with the most reads. */
  maxMolecules?: number;
  /** The reads that a cell needs. Deep data raise it. Default: 10. */
  cellMinReads?: number;
  /** The reads that a cell needs, whatever the data. */
  cellCutoff?: number;
  /** Call only this many cells of a sample, those with the most reads. */
  maxCells?: number;
  /** Keep mismatches outside cutsites, and insertions at the ends, as edits. */
  keepMismatches?: boolean;
  /** With `bank`, the cells that were edited independently. By default, a sample's edited tags. */
  founders?: number;
  /** Also write every distinct insert's alignment. */
  alignments?: boolean;
}

interface CarlinBankOptions extends FolderOptions, ResourceOptions {
}

interface CarlinRebuildOptions extends FolderOptions, ResourceOptions {
  /** The definition of your own array, as JSON. */
  arrayFile?: Input;
  /** The built-in array. By default, col1a1. */
  array?: 'col1a1' | 'tigre' | 'rosa';
}

interface CellbarcodeOptions extends FolderOptions, ResourceOptions {
  /** A sheet with each file's sample. By default, files name their samples. */
  samples?: Input;
  /** Keep only the barcodes in this list. */
  allow?: Input;
  /** Remove the barcodes in this list. */
  block?: Input;
  /** Required: a regular expression whose groups are the barcode and any UMI. */
  pattern?: string;
  /** What the pattern's unnamed groups are, as in umi=1,barcode=2. */
  patternType?: readonly string[];
  /** Drop reads with a lower mean quality. */
  minMeanQuality?: number;
  /** Drop shorter reads. */
  minLength?: number;
  /** Drop reads with more N. With either filter above, 0 by default. */
  maxN?: number;
  /** How FASTQ qualities are written. By default it is detected from their range. */
  qualityEncoding?: 'phred33' | 'phred64' | 'solexa';
  /** Keep the samples that pass every test, as in replicate=a|b,cells>=500. */
  selectSamples?: readonly string[];
  /** What to count. By default molecules, if the pattern has a UMI. */
  value?: 'reads' | 'molecules';
  /** The reads that a pair of UMI and barcode needs. Default: 1. */
  umiMinReads?: number;
  /** Count all UMIs of a barcode once one of them reaches `umiMinReads`. */
  fish?: boolean;
  /** Give each UMI only to its barcode with the most reads. */
  uniqueUmi?: boolean;
  /** Drop barcodes with a lower count. Default: 0. */
  minCount?: number;
  /** Find each sample's `minCount` from its counts. */
  autoMinCount?: boolean;
  /** Remove barcodes this close to a more abundant one. Default: 0. */
  clusterDistance?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  metric?: 'hamming' | 'levenshtein';
  /** How many times more abundant that neighbour must be. Default: 1. */
  clusterRatio?: number;
  /** Barcodes with at least this count are never removed. */
  countThreshold?: number;
  /** With levenshtein, the cost of a base that only the rarer barcode has. Default: 1. */
  insertCost?: number;
  /** The cost of a base that the rarer barcode lacks. Default: 1. */
  deleteCost?: number;
  /** The cost of a differing base. Default: 1. */
  replaceCost?: number;
  /** Barcodes to mark in the plots. */
  highlight?: readonly string[];
  /** Plot the first of these samples against each other. */
  compare?: readonly string[];
}

interface CelltagOptions extends FolderOptions, ResourceOptions {
  /** The true tags: a file for each library, with V1, V2 or V3 in its name. */
  whitelist?: Input;
  /** The called cells of each sample, such as Cell Ranger's barcodes.tsv. */
  cellList?: Input;
  /** A sheet that gives each file its sample, library and cell list. */
  samples?: Input;
  /** A table with a row for each cell, for the nodes and their colours. */
  metadata?: Input;
  /** The libraries to use, earliest first. By default, those of V1, V2 and V3 that occur. */
  library?: readonly string[];
  /** Your own libraries, as in V4=ACTGNNNNNNNNGAATTC, or with a regex. */
  motif?: readonly string[];
  /** Where to search for motifs, in the bases as a BAM file stores them. Default: 'forward'. */
  strand?: 'forward' | 'reverse' | 'both';
  /** Where aligned reads have their cell. Default: 'CB'. */
  cell?: string;
  /** Where aligned reads have their UMI. Default: 'UB'. */
  umi?: string;
  /** Merge a cell's tags that are this close. Default: 0. */
  tagDistance?: number;
  /** How neighbouring tags are merged. Default: 'directional'. */
  tagMethod?: 'components' | 'directional' | 'greedy' | 'adjacency' | 'likelihood';
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  tagMetric?: 'hamming' | 'levenshtein';
  /** The UMIs that make a tag present in a cell. Default: 2. */
  minUmis?: number;
  /** Leave out cells with fewer tags of a library. Default: 2. */
  minTags?: number;
  /** Leave out cells with more tags of a library. Default: 20. */
  maxTags?: number;
  /** Link cells whose similarity is above this. Default: 0.7. */
  jaccard?: number;
  /** Also link cells whose similarity equals `jaccard`. */
  jaccardInclusive?: boolean;
  /** Never link cells of different samples. */
  perSample?: boolean;
  /** Also write every linked pair of cells, with its similarity. */
  similarity?: boolean;
  /** The column of `metadata` or `samples` that colours cells in the report. */
  colourBy?: string;
  /** The column that gives the bars of clone sizes. Default: 'sample'. */
  stackBy?: string;
  /** The clones to draw, as in V1_2. By default, the largest lineages. */
  showClones?: readonly string[];
}

interface ClusterseqOptions extends FolderOptions, ResourceOptions {
  /** Each FASTQ file's name and its tags. */
  taglist?: Input;
  /** The start marker: the constant bases between the tag and the barcode. */
  leftFlank?: string;
  /** The end marker: the constant bases after the barcode. */
  rightFlank?: string;
  /** The barcode's length: 20, 18-22 or 18-. By default, it runs to the last `rightFlank`. */
  between?: string;
  /** Use about this share of the reads. Default: 1. */
  subsample?: number;
  /** Chooses the reads of `subsample`. Default: 0. */
  seed?: number;
  /** How FASTQ qualities are written. By default it is detected from their range. */
  qualityEncoding?: 'phred33' | 'phred64' | 'solexa';
  /** A barcode's bases below this quality become N. Default: 30. */
  maskQuality?: number;
  /** Drop barcodes with more N. Default: 2. */
  maxN?: number;
  /** Cluster barcodes with up to this many mismatches. An N matches any base. Default: 2. */
  distance?: number;
  /** How neighbours become clusters. Default: 'greedy'. */
  method?: 'greedy' | 'directional' | 'components';
  /** In the merge, combine clusters with up to this many mismatches. By default, only equal ones. */
  mergeDistance?: number;
  /** The reads needed for the filtered table. Default: 0. */
  minCountForFilter?: number;
  /** Whether each sample needs them, or any. Default: 'each'. */
  filterRule?: 'each' | 'any';
  /** Bins start at the powers of this. Default: 2. */
  histogramBinGrowthFactor?: number;
}

interface MapseqOptions extends FolderOptions, ResourceOptions {
  /** The sample sheet, with a primer, a site and a brain in each row. */
  samples?: Input;
  /** The table of sample indexes: a label such as BC1, and its bases. */
  ssi?: Input;
  /** The first base of read 1 to use, counted from 0. Default: 0. */
  r1Start?: number;
  /** The base of read 1 after the last one to use. Default: 32. */
  r1End?: number;
  /** The same for read 2, whose bases follow those of read 1. Default: 0. */
  r2Start?: number;
  /** The base of read 2 after the last one to use. Default: 20. */
  r2End?: number;
  /** Its first group finds the source in read 1's file name. Sources are counted apart. Default: '(.+?)_'. */
  sourceRegex?: string;
  /** In each file, keep only the index of the tube that its name gives. */
  filterBySampleinfoSsi?: boolean;
  /** Its first group finds that tube in read 1's file name. Default: '.+?-(.+?)_'. */
  ourtubeRegex?: string;
  /** Drop sequences with fewer reads in their source. Default: 1. */
  aggregateMinReads?: number;
  /** Drop sequences with a longer run of one base. Default: 7. */
  maxRepeats?: number;
  /** Drop sequences with more unknown bases. Default: 0. */
  maxNBases?: number;
  /** Where the viral barcode starts in the joined sequence. Default: 0. */
  vbcReadStart?: number;
  /** Where it ends. Default: 30. */
  vbcReadEnd?: number;
  /** Where the mark of a spike-in starts. Default: 24. */
  spikeseqStart?: number;
  /** Where it ends. Default: 32. */
  spikeseqEnd?: number;
  /** Where the library tag starts. Default: 30. */
  libtagStart?: number;
  /** Where it ends. Default: 32. */
  libtagEnd?: number;
  /** Where the UMI starts. Default: 32. */
  umiStart?: number;
  /** Where it ends. Default: 44. */
  umiEnd?: number;
  /** Where the sample index starts. Default: 44. */
  ssiStart?: number;
  /** Where it ends. Default: 52. */
  ssiEnd?: number;
  /** The mark of a spike-in. Default: 'CGTCAGTC'. */
  spikeseq?: string;
  /** The library tag of a real barcode. Default: '[TC][TC]$'. */
  realRegex?: string;
  /** The library tag of an L1 barcode. Default: '[AG][AG]$'. */
  loneRegex?: string;
  /** Tell types by the library tag. Without this, all but spike-ins are real. Default: true. */
  useLibtag?: boolean;
  /** Drop sequences with any other library tag. Without this, they are real. Default: true. */
  filterByLibtag?: boolean;
  /** Recognise L1 barcodes and sites. Without this, there are no anomalies. Default: true. */
  useLone?: boolean;
  /** Keep the L1 barcodes of target-lone sites. */
  includeLone?: boolean;
  /** Drop a brain's sequences with fewer reads before collapsing. Default: 2. */
  collapseMinReads?: number;
  /** Barcodes of one brain within this Hamming distance are linked. Default: 3. */
  maxMismatch?: number;
  /** The reads that a sequence needs to count in an injection site. Default: 2. */
  injMinReads?: number;
  /** The reads that a sequence needs to count in a target site. Default: 2. */
  targetMinReads?: number;
  /** The UMIs that a barcode needs in an injection site. Default: 10. */
  injMinUmi?: number;
  /** The UMIs that a barcode needs in at least one target. Default: 2. */
  targetMinUmi?: number;
  /** The UMIs that a barcode needs in each target. Default: 1. */
  targetMinUmiAbsolute?: number;
  /** Raise `targetMinUmi` to the brain's highest target-negative count. */
  useTargetNegative?: boolean;
  /** Raise it likewise to the highest target-water-control count. */
  useTargetWaterControl?: boolean;
  /** Keep only barcodes that are in one of the brain's injection sites. Default: true. */
  requireInjection?: boolean;
  /** Put injection sites in the matrices. Default: true. */
  includeInjection?: boolean;
  /** Add the control samples to every brain. Default: true. */
  includeControls?: boolean;
}

interface NanoporeOptions extends FolderOptions, ResourceOptions {
  /** The genome as FASTA, or minimap2's index. Without one, only barcodes are called. */
  genome?: Input;
  /** The genes, as GTF or GFF3. Without it, they come from the tags of a BAM file. */
  annotation?: Input;
  /** The cell barcodes. Several files are the parts of a split barcode, in order. */
  whitelist?: Input;
  /** Sheets that name the barcode folders, and may give each its kit, cells and genome. */
  samples?: Input;
  /** The library's kit. */
  preset?: '10x-3p-v2' | '10x-3p-v3' | '10x-3p-v4' | '10x-5p-v1' | '10x-5p-v2' | '10x-5p-v3' | '10x-multiome-v1' | '10x-visium-v1' | 'sbrna-seq';
  /** The two ends of a molecule, as in AGACAGN{6}GGG...N{7}AGATCG. */
  adapters?: string;
  /** Edits allowed for each of an adapter's constant bases. Default: 0.3. */
  adapterErrorRate?: number;
  /** The bases between the adapters, as in 16C12M+T: C cell, M UMI, S skip, T cDNA. */
  readStructure?: readonly string[];
  /** A regular expression for a molecule with its adapters, with the groups cell and umi. */
  pattern?: string;
  /** Drop reads whose mean chance of error is worse than this quality. Default: 0. */
  minReadQuality?: number;
  /** Use only subreads with both adapters. */
  fullLengthOnly?: boolean;
  /** Align without introns, as for bacteria. By default the preset's. */
  unspliced?: boolean;
  /** A barcode is evidence of a cell if none of its bases is worse. Default: 15. */
  shortlistQuality?: number;
  /** Shortlist the barcodes above the knee, or all. By default all, given a short list. */
  cellCalling?: 'knee' | 'all';
  /** Set the threshold from about this many cells, in place of the knee. */
  expectedCells?: number;
  /** Shortlist at most this many barcodes. Given alone, it takes the place of the knee. */
  maxCells?: number;
  /** Errors to correct in a cell barcode. Default: 2. */
  barcodeDistance?: number;
  /** How much further away every other shortlisted barcode must be. Default: 2. */
  barcodeMargin?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'levenshtein'. */
  barcodeMetric?: 'hamming' | 'levenshtein';
  /** Allow for indels: try an unmatched barcode a base shorter, and cut the UMI where the corrected one ends. By default the preset's, or on. */
  recutBarcodes?: boolean;
  /** The tag of genes, where there is no annotation. By default it is found. */
  geneTag?: string;
  /** Whether the cDNA, read from adapter 1, lies the same way as its gene. By default the preset's, or forward. */
  strandedness?: 'forward' | 'reverse' | 'none';
  /** The annotation's features that make up a gene. By default the preset's, or exon. */
  featureType?: string;
  /** A read in several genes goes to the one that it overlaps most, or is dropped. Default: 'largest'. */
  severalGenes?: 'largest' | 'drop';
  /** Leave out reads with a lower mapping quality. Default: 30. */
  minMapq?: number;
  /** How neighbouring UMIs become molecules. Default: 'directional'. */
  umiMethod?: 'components' | 'directional' | 'greedy' | 'adjacency' | 'likelihood' | 'unique';
  /** UMIs this close are neighbours. Default: 2. */
  umiDistance?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'levenshtein'. */
  umiMetric?: 'hamming' | 'levenshtein';
  /** With directional, a takes b if count(a) >= ratio * count(b) - 1. Default: 2. */
  umiRatio?: number;
  /** Filter out cells with fewer genes. By default the preset's, or 200. */
  minGenes?: number;
  /** Normalise only the genes of this many cells. By default the preset's, or 3. */
  minCells?: number;
  /** Filter out cells with a larger share of mitochondrial molecules. Default: 0.2. */
  maxMitochondrial?: number;
  /** Scale each cell's molecules to this total, before taking log10(1 + x). Default: 10000. */
  normalizeTo?: number;
}

interface SingleCellOptions extends FolderOptions, ResourceOptions {
  /** The genome as FASTA, or the aligner's index. Aligned reads need none. */
  genome?: Input;
  /** The genes, as GTF or GFF3. Without it, they come from the tags of a BAM file. */
  annotation?: Input;
  /** The cell barcodes. Several files are the parts of a split barcode, in order. */
  whitelist?: Input;
  /** A sheet that names the samples, and may give each its expected cells. */
  samples?: Input;
  /** The library's layout. */
  preset?: 'cel-seq' | 'cel-seq2' | 'cel-seq2-8' | 'mars-seq' | 'mars-seq2' | 'drop-seq' | 'indrop-v1' | 'indrop-v2' | 'indrop-v3' | '10x-3p-v1' | '10x-3p-v2' | '10x-3p-v3' | '10x-3p-v4' | '10x-5p-v1' | '10x-5p-v2' | '10x-5p-v3';
  /** Cut each read by position, as in 16C12M,+T: T template, B sample, C cell, M UMI, S skip or {name}. */
  readStructure?: readonly string[];
  /** A regular expression for read 1, whose named groups are fields. */
  pattern?: string;
  /** The same for read 2. */
  pattern2?: string;
  /** The read to align. By default, the last that has bases left. */
  cdnaRead?: 'R1' | 'R2' | 'R3' | 'R4';
  /** Where mates are: found by name, in the files as ordered, in one file, or nowhere. */
  mates?: 'auto' | 'ordered' | 'interleaved' | 'none';
  /** Pair mates by position even if their names differ. */
  ignoreReadNames?: boolean;
  /** Drop reads with a worse base in the barcode or UMI. Default: 0. */
  minQuality?: number;
  /** Align only this many bases of the cDNA. */
  truncate?: number;
  /** The program on PATH that aligns the reads. Default: 'subread'. */
  aligner?: 'subread' | 'subjunc' | 'minimap2';
  /** Where aligned reads have their UMI: a tag, "name" or "none". By default it is found. */
  umi?: string;
  /** Where they have their cell: a tag, "name" or "none". By default it is used if found. */
  cell?: string;
  /** A regular expression for the read's name, with the groups umi and cell. */
  namePattern?: string;
  /** Errors to correct in a cell barcode, or in each of its parts. Default: 1. */
  barcodeDistance?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  barcodeMetric?: 'hamming' | 'levenshtein';
  /** The tag of genes, where there is no annotation. By default it is found. */
  geneTag?: string;
  /** Whether the cDNA read lies the same way as its gene. By default the preset's, or forward. */
  strandedness?: 'forward' | 'reverse' | 'none';
  /** The annotation's features that make up a gene, such as gene to count introns too. Default: 'exon'. */
  featureType?: string;
  /** Count a read that fits several places, at its primary one. */
  countMultimapped?: boolean;
  /** How neighbouring UMIs become molecules. Default: 'directional'. */
  umiMethod?: 'components' | 'directional' | 'greedy' | 'adjacency' | 'likelihood' | 'unique';
  /** UMIs this close are neighbours. Default: 1. */
  umiDistance?: number;
  /** hamming counts substitutions; levenshtein also insertions and deletions. Default: 'hamming'. */
  umiMetric?: 'hamming' | 'levenshtein';
  /** With directional, a takes b if count(a) >= ratio * count(b) - 1. Default: 2. */
  umiRatio?: number;
  /** Cells are the barcodes above the knee, or all. By default all, given a short list. */
  cellCalling?: 'knee' | 'all';
  /** Set the threshold from about this many cells, in place of the knee. */
  expectedCells?: number;
  /** Cells are the barcodes with this many molecules, in place of the knee. */
  minMolecules?: number;
  /** Flag cells this many median absolute deviations from the median. Default: 3. */
  outlierMads?: number;
  /** Leave flagged cells out of the filtered matrix. */
  dropOutliers?: boolean;
  /** Also write each cell's reads to a FASTQ file of its own. */
  cellFastq?: boolean;
}

interface FormatOptions {
  /** The format of the input. By default it is detected from the content. */
  inputFormat?: 'arrow' | 'parquet' | 'xlsx' | 'bam' | 'sam' | 'qseq' | 'fastq' | 'fasta' | 'gff' | 'jsonl' | 'json' | 'delimited';
  /** What separates cells: tab, comma, semicolon, pipe, space or one character. */
  delimiter?: string;
  /** Whether the first row names the columns. */
  header?: 'auto' | 'yes' | 'no';
  /** Lines or worksheet rows to skip before the table. */
  skipLines?: number;
  /** The code page of text that is not Unicode, such as windows-1250. */
  encoding?: string;
  /** The worksheet of an xlsx file, by name or number. */
  worksheet?: string;
  /** How FASTQ qualities are written. By default it is detected from their range. */
  qualityEncoding?: 'phred33' | 'phred64' | 'solexa';
  /** SAM tags to read as columns even if the first records lack them. */
  tags?: readonly string[];
}

interface ReadOptions {
  /** Cut each read by position, as in 16C12M,+T: T template, B sample, C cell, M UMI, S skip or {name}. */
  readStructure?: readonly string[];
  /** The constant bases before the barcode. */
  leftFlank?: string;
  /** The constant bases after the barcode. */
  rightFlank?: string;
  /** The barcode's length between flanks: 20, 18-22 or 18-. */
  between?: string;
  /** Errors allowed in each flank. By default, none. */
  flankErrors?: number;
  /** Let errors in flanks be insertions and deletions too. */
  flankIndels?: boolean;
  /** The read with the flanks. By default, R1. */
  flankRead?: 'R1' | 'R2' | 'R3' | 'R4';
  /** A regular expression for read 1, whose named groups are fields. */
  pattern?: string;
  /** The same for read 2. */
  pattern2?: string;
  /** The same for the read's name. */
  namePattern?: string;
  /** Where to search for flanks and patterns. By default, forward. */
  strand?: 'forward' | 'reverse' | 'both';
  /** Name each read's sample after its file or its folder. */
  sampleFrom?: 'file' | 'folder';
  /** Where mates are: found by name, in the files as ordered, in one file, or nowhere. */
  mates?: 'auto' | 'ordered' | 'interleaved' | 'none';
  /** Pair mates by position even if their names differ. */
  ignoreReadNames?: boolean;
  /** Cut this many bases off the start of each read. */
  trimStart?: number;
  /** Cut this many bases off the end of each read. */
  trimEnd?: number;
  /** Cut off the end of each read where it falls below this quality. */
  trimQuality?: number;
  /** Shorten each read to this length. */
  truncate?: number;
  /** Turn bases below this quality into N. */
  maskQuality?: number;
  /** Drop reads with a lower mean quality. */
  minMeanQuality?: number;
  /** Drop reads with any base below this quality. */
  minQuality?: number;
  /** Drop reads with more unknown bases. */
  maxN?: number;
  /** Drop reads with a shorter barcode or, without one, a shorter sequence. */
  minLength?: number;
  /** Drop reads with a longer barcode or, without one, a longer sequence. */
  maxLength?: number;
  /** Drop reads with a longer run of one base. */
  maxHomopolymer?: number;
  /** What filters look at: fields, R1, R2, reads or sequence. By default, the fields. */
  filterOn?: readonly string[];
  /** Drop reads that failed the sequencer's own filter. */
  dropFailed?: boolean;
  /** Keep about this share of the reads. */
  subsample?: number;
  /** Chooses which reads `subsample` keeps. By default, 0. */
  seed?: number;
  /** The field that `whitelist` corrects. By default cell, or else the barcode. */
  whitelistField?: string;
  /** The column of barcodes in `whitelist`. */
  whitelistColumn?: string;
  /** Errors to correct against `whitelist`. By default 1, unless it lists variants. */
  whitelistDistance?: number;
  /** How errors against `whitelist` are counted. By default, hamming. */
  whitelistMetric?: 'hamming' | 'levenshtein';
  /** How much further away every other listed barcode must be. By default, 1. */
  whitelistMargin?: number;
  /** Mismatches allowed in a sample index. By default, 1. */
  sampleDistance?: number;
}

interface ResourceOptions {
  /** gpu is a WebGPU adapter or an error; auto takes what is fastest. Default: 'auto'. */
  device?: 'auto' | 'gpu' | 'cpu';
  /** The most memory to use, such as 8G. By default, what is available. */
  maxMemory?: string;
  /** The most threads for a search or an aligner. By default, one for each core; a search takes up to 16. */
  threads?: number;
}
