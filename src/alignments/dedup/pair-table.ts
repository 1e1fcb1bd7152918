import { viewOf } from '../../formats/columns/text-column.js';
import { joinSpans, SpanList, type Spans, spansOf } from '../../formats/reads/spans.js';
import { withRoom } from '../../sequences/arrays.js';
import { GroupKeys } from '../../sequences/group-keys.js';
import { MAX_LENGTH } from '../../sequences/packed.js';
import { MoleculeTags } from './molecule-tags.js';
import { VERDICT } from './verdicts.js';

/** Bits for the mates of a pair that have been read. */
export const [LEADER, FOLLOWER] = [1, 2];
/** A pair's own figures, and the copy that is made of them in a round. */
const BYTES_PER_PAIR = 100;

// A note is a pair's due coordinate (8 bytes), molecule (8), verdict (1), and the lengths of its name (1) and of its
// UMI (2), followed by those two.
const [MOLECULE, VERDICT_AT, NAME_LENGTH, UMI_LENGTH, NOTE_TEXT] = [8, 16, 17, 18, 20];

/** Pairs of reads, in typed arrays. They are numbered as their first mates come. */
export class PairTable {
  size = 0;
  seen: Uint8Array = new Uint8Array(0);
  /** The coordinate that the first mate to come gave for the other. */
  dues: Float64Array = new Float64Array(0);
  /** That on the leader, or `follows` while there is none. */
  verdicts: Int32Array = new Int32Array(0);
  readonly #names = new GroupKeys();
  #nameOf: Uint32Array = new Uint32Array(0);
  /** For each name: 1 more than the pair that lacks a mate of that name, or 0. */
  #halves: Uint32Array = new Uint32Array(0);
  #tags = new MoleculeTags(0);

  get byteLength(): number {
    return 2 * this.#names.byteLength + BYTES_PER_PAIR * this.size;
  }

  /** Made when they are first asked for, since only a run that keeps all reads has any. */
  get tags(): MoleculeTags {
    if (this.#tags.numbers.length < this.size) this.#tags.grow(this.seen.length);
    return this.#tags;
  }

  /** Numbers these names, and makes room for a pair for each. */
  numberNames(names: Spans): Uint32Array {
    const before = this.#names.size;
    const numbers = this.#names.number([joinSpans([names])], names.starts.length);
    const room = this.size + numbers.length;
    this.#halves = withRoom(this.#halves, this.#names.size, before);
    this.seen = withRoom(this.seen, room, this.size);
    this.dues = withRoom(this.dues, room, this.size);
    this.verdicts = withRoom(this.verdicts, room, this.size);
    this.#nameOf = withRoom(this.#nameOf, room, this.size);
    return numbers;
  }

  namesOf(pairs: Uint32Array): Spans {
    return spansOf(
      this.#names.spell(
        0,
        pairs.map((pair) => this.#nameOf[pair]),
      ),
    );
  }

  /** The pair of this name that lacks a mate, or -1. */
  half(name: number): number {
    return this.#halves[name] - 1;
  }

  add(name: number, seen: number, due: number, verdict: number = VERDICT.follows): number {
    const pair = this.size++;
    this.#nameOf[pair] = name;
    this.seen[pair] = seen;
    this.dues[pair] = due;
    this.verdicts[pair] = verdict;
    if (seen !== (LEADER | FOLLOWER)) this.#halves[name] = pair + 1;
    return pair;
  }

  complete(pair: number): void {
    this.seen[pair] = LEADER | FOLLOWER;
    this.#halves[this.#nameOf[pair]] = 0;
  }

  /** A table of these pairs alone. */
  pick(pairs: Uint32Array, hasTags: boolean): PairTable {
    const picked = new PairTable();
    const names = picked.numberNames(this.namesOf(pairs));
    for (let index = 0; index < pairs.length; index++) {
      const pair = pairs[index];
      picked.add(names[index], this.seen[pair], this.dues[pair], this.verdicts[pair]);
      if (hasTags) picked.tags.copy(index, this.tags, pair);
    }
    return picked;
  }

  /** Spells out pairs whose leaders are judged. A note is good only while `visit` runs. */
  eachNote(pairs: Uint32Array, visit: (pair: number, note: Uint8Array) => void): void {
    const names = this.namesOf(pairs);
    const note = new Uint8Array(NOTE_TEXT + 255 + MAX_LENGTH);
    const view = viewOf(note);
    const { numbers, umis } = this.#tags;
    for (const [index, pair] of pairs.entries()) {
      const name = names.bytes.subarray(names.starts[index], names.ends[index]);
      const umi = umis.bytes.subarray(umis.starts[pair] ?? 0, umis.ends[pair] ?? 0);
      view.setFloat64(0, this.dues[pair]);
      view.setFloat64(MOLECULE, numbers[pair] ?? 0);
      view.setInt8(VERDICT_AT, this.verdicts[pair]);
      view.setUint8(NAME_LENGTH, name.length);
      view.setUint16(UMI_LENGTH, umi.length);
      note.set(name, NOTE_TEXT);
      note.set(umi, NOTE_TEXT + name.length);
      visit(pair, note.subarray(0, NOTE_TEXT + name.length + umi.length));
    }
  }

  addNotes(notes: Uint8Array): void {
    const view = viewOf(notes);
    const [nameList, umiList] = [new SpanList(), new SpanList()];
    for (let at = 0; at < notes.length; ) {
      const umiStart = at + NOTE_TEXT + notes[at + NAME_LENGTH];
      nameList.add(at + NOTE_TEXT, umiStart);
      at = umiStart + view.getUint16(at + UMI_LENGTH);
      umiList.add(umiStart, at);
    }
    const [names, umis] = [nameList.take(notes), umiList.take(notes)];
    for (const [index, name] of this.numberNames(names).entries()) {
      const at = names.starts[index] - NOTE_TEXT;
      const pair = this.add(name, LEADER, view.getFloat64(at), view.getInt8(at + VERDICT_AT));
      const molecule = view.getFloat64(at + MOLECULE);
      if (molecule > 0) this.tags.set(pair, molecule, umis, index);
    }
  }
}
