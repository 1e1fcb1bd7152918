import { countBits, lowBits } from './bits.js';
import { MAX_LENGTH, type Packed, widthOf } from './packed.js';

/** For each word of the text, where the last computed row of the edit matrix rises or falls by one to the right. */
const rises = new Int32Array(widthOf(MAX_LENGTH));
const falls = new Int32Array(widthOf(MAX_LENGTH));

/**
 * The Levenshtein distance, by Myers' bit-parallel recurrence (J. ACM 46(3), 1999) on blocks of 32 by 32 cells.
 * Blocks further than `band` from the diagonal are skipped, so a result above `band` is only an upper bound.
 * shaders/levenshtein-pair.wgsl is the same computation.
 */
export function editDistance(
  pattern: Pick<Packed, 'planes' | 'unknown'>,
  patternStart: number,
  patternLength: number,
  text: Pick<Packed, 'planes' | 'unknown'>,
  textStart: number,
  textLength: number,
  wildcard: boolean,
  band: number,
): number {
  const textWidth = widthOf(textLength);
  const reach = (band + 31) >>> 5;
  for (let word = 0; word < textWidth; word++) {
    rises[word] = lowBits(textLength - 32 * word);
    falls[word] = 0;
  }
  for (let block = 0; 32 * block < patternLength; block++) {
    const low = pattern.planes[2 * (patternStart + block)];
    const high = pattern.planes[2 * (patternStart + block) + 1];
    const missing = pattern.unknown ? pattern.unknown[patternStart + block] : 0;
    const lastRow = Math.min(31, patternLength - 32 * block - 1);
    let up = -1;
    let down = 0;
    for (let word = Math.max(0, block - reach); word < textWidth && word <= block + reach; word++) {
      const textLow = text.planes[2 * (textStart + word)];
      const textHigh = text.planes[2 * (textStart + word) + 1];
      const textMissing = text.unknown ? text.unknown[textStart + word] : 0;
      const riseIn = rises[word];
      const fallIn = falls[word];
      let riseOut = 0;
      let fallOut = 0;
      for (let column = 0, columns = Math.min(32, textLength - 32 * word); column < columns; column++) {
        const toTop = 31 - column;
        const differing = (low ^ ((textLow << toTop) >> 31)) | (high ^ ((textHigh << toTop) >> 31));
        const isMissing = (textMissing << toTop) >> 31;
        const equal = wildcard ? ~differing | missing | isMissing : ~(differing | (missing ^ isMissing));
        const fell = (fallIn >>> column) & 1;
        const vertical = equal | down;
        const start = equal | fell;
        const horizontal = ((((start & up) + up) | 0) ^ up) | start;
        let rise = down | ~(horizontal | up);
        let fall = up & horizontal;
        riseOut |= ((rise >>> lastRow) & 1) << column;
        fallOut |= ((fall >>> lastRow) & 1) << column;
        rise = (rise << 1) | ((riseIn >>> column) & 1);
        fall = (fall << 1) | fell;
        up = fall | ~(vertical | rise);
        down = rise & vertical;
      }
      rises[word] = riseOut;
      falls[word] = fallOut;
    }
  }
  let distance = patternLength;
  for (let word = 0; word < textWidth; word++) distance += countBits(rises[word]) - countBits(falls[word]);
  return distance;
}
