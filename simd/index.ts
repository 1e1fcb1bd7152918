// The loops that gain from WebAssembly's 128-bit instructions, in AssemblyScript. They allocate nothing: src/simd.ts
// lays out the memory for each call. Loads and stores may run up to 64 bytes past the end of an array.

export { walkAdapters } from './adapters';
export { findRecords } from './fastq';
export { findHits } from './hits';
export { packRows } from './pack';
export { loadRows } from './rows';
export { splitRows } from './split';
