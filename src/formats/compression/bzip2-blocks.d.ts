declare module 'unbzip2-stream/lib/bzip2.js' {
  /** Gives the next `count` bits, or for null moves to the next whole byte. */
  type Bits = (count: number | null) => number;
  const bzip2: {
    /** Reads the start of a stream, and returns its block size in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Decodes one block and returns the stream's checksum so far, or null where the stream ends. */
    decompress(bits: Bits, put: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
  };
  export default bzip2;
}
