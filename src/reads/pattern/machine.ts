import { HamtileError } from '../../errors.js';
import { doubled } from '../../formats/reads/spans.js';
import { type Instruction, OP, type Program } from './program.js';

/** Work that a read may cost for each of its bases, on top of a reserve that quicker reads fill up again. */
const STEPS_PER_BASE = 500;
const STEP_RESERVE = 50_000_000;
const MAX_MEMO_WORDS = 2 ** 26;
const MAX_STACK_WORDS = 2 ** 26;

/**
 * Runs a program by backtracking, so it prefers the same match as Python and Perl. It never makes the same choice at
 * the same position twice, since it would fail again. Time is therefore linear in the read for every pattern.
 */
export class Machine {
  readonly captures: Int32Array;
  readonly #program: Program;
  readonly #flag: string;
  /** A motif that lies at a fixed offset in every match, by which a search skips ahead. */
  readonly #landmark: { instruction: Instruction; offset: number } | undefined;
  /** A row of bits for each instruction that offers a choice, one bit a position. */
  #visited = new Int32Array(0);
  /** Triples: an instruction with the next and last positions to try it at, or ~slot and a capture to put back. */
  #stack: Int32Array = new Int32Array(3 * 256);
  #credit = STEP_RESERVE;

  constructor(program: Program, groupCount: number, flag: string) {
    this.captures = new Int32Array(2 * groupCount);
    this.#program = program;
    this.#flag = flag;
    this.#landmark = findLandmark(program);
  }

  /** Looks for the leftmost match in `bytes[start .. end)`, or with `isAnchored` for one at `start`. */
  run(bytes: Uint8Array, start: number, end: number, isAnchored: boolean): boolean {
    const rowWords = ((end - start) >> 5) + 1;
    const words = rowWords * this.#program.memoRows;
    if (words > MAX_MEMO_WORDS) throw this.#tooCostly(end - start);
    if (words > this.#visited.length) this.#visited = new Int32Array(words);
    else for (let word = 0; word < words; word++) this.#visited[word] = 0;
    for (let slot = 0; slot < this.captures.length; slot++) this.captures[slot] = -1;
    this.#credit = Math.min(this.#credit, STEP_RESERVE) + STEPS_PER_BASE * (end - start + 1) - words;
    if (isAnchored) return this.#attempt(bytes, start, start, end, rowWords);
    const landmark = this.#landmark;
    for (let from = start; from <= end; from++) {
      if (landmark) {
        const { motif, max } = landmark.instruction;
        const found = motif.nextCandidate(bytes, from + landmark.offset, end, max);
        if (found < 0) return false;
        from = found - landmark.offset;
        this.#credit -= Math.min(motif.length, 32) * Math.min(max + 1, 32);
      }
      if (this.#attempt(bytes, start, from, end, rowWords)) return true;
    }
    return false;
  }

  #attempt(bytes: Uint8Array, start: number, from: number, end: number, rowWords: number): boolean {
    const { instructions, entry } = this.#program;
    const { captures } = this;
    const visited = this.#visited;
    let stack = this.#stack;
    let credit = this.#credit;
    let top = 0;
    let counter = entry;
    let at = from;
    for (;;) {
      const instruction = instructions[counter];
      const { set, memo } = instruction;
      let fits = true;
      if (--credit < 0) throw this.#tooCostly(end - start);
      if (top + 3 > stack.length) {
        if (stack.length > MAX_STACK_WORDS) throw this.#tooCostly(end - start);
        stack = doubled(stack);
        this.#stack = stack;
      }
      if (memo >= 0) fits = visit(visited, memo * rowWords, at - start);
      // The other way to go on, if this instruction offers one: to `retry`, at each position from `first` to `last`.
      let retry = -1;
      let first = at;
      let last = at;
      let { next } = instruction;
      switch (fits ? instruction.op : OP.fail) {
        case OP.match:
          this.#credit = credit;
          return true;
        case OP.motif: {
          const { motif, max } = instruction;
          fits = at + motif.length <= end && motif.mismatches(bytes, at, max) <= max;
          at += motif.length;
          credit -= motif.length >> 3;
          break;
        }
        case OP.fixed: {
          const stop = at + instruction.min;
          if (stop <= end && instruction.isAny) at = stop;
          else if (stop <= end) for (; at < stop && set[bytes[at]] === 1; at++) credit--;
          fits = at === stop;
          break;
        }
        case OP.upTo: {
          let reach = Math.min(end, at + instruction.max);
          if (!instruction.isAny) {
            const stop = reach;
            for (reach = at; reach < stop && set[bytes[reach]] === 1; reach++) credit--;
          }
          if (reach === at) break;
          retry = next;
          first = instruction.isLazy ? at + 1 : reach - 1;
          if (instruction.isLazy) last = reach;
          else at = reach;
          break;
        }
        case OP.star:
          if (instruction.isLazy) {
            if (at < end && set[bytes[at]] === 1) retry = counter;
            first = at + 1;
            last = first;
            break;
          }
          while (at < end && set[bytes[at]] === 1 && visit(visited, memo * rowWords, at + 1 - start)) at++;
          if (at > last) retry = next;
          first = at - 1;
          break;
        case OP.split:
          retry = instruction.other;
          break;
        case OP.branch:
          if (at < end && set[bytes[at]] === 1) at++;
          else next = instruction.other;
          break;
        case OP.save:
          stack[top] = ~instruction.min;
          stack[top + 1] = captures[instruction.min];
          top += 3;
          captures[instruction.min] = at;
          break;
        case OP.start:
          fits = at === start;
          break;
        case OP.end:
          fits = at === end;
          break;
        default:
          fits = false;
      }
      if (retry >= 0) {
        stack[top] = retry;
        stack[top + 1] = first;
        stack[top + 2] = last;
        top += 3;
      }
      counter = next;
      if (fits) continue;
      for (; top > 0 && stack[top - 3] < 0; top -= 3) captures[~stack[top - 3]] = stack[top - 2];
      if (top === 0) {
        this.#credit = credit;
        return false;
      }
      counter = stack[top - 3];
      at = stack[top - 2];
      if (at === stack[top - 1]) top -= 3;
      else stack[top - 2] += at < stack[top - 1] ? 1 : -1;
    }
  }

  #tooCostly(length: number): HamtileError {
    const cause = `the pattern is too costly for a read of ${length.toLocaleString('en')} bases`;
    const way = 'Start it with "^", narrow its repeats or allow fewer errors';
    return new HamtileError('limit', `${this.#flag}: ${cause}. ${way}.`);
  }
}

/** Marks a position in one row of bits, and says whether it is new. */
function visit(visited: Int32Array, row: number, position: number): boolean {
  const word = row + (position >> 5);
  const before = visited[word];
  visited[word] = before | (1 << position);
  return (before & (1 << position)) === 0;
}

function findLandmark({ instructions, entry }: Program): { instruction: Instruction; offset: number } | undefined {
  const strength = ({ motif, max }: Instruction): number => Math.min(motif.length, 32) - 3 * max;
  let best: { instruction: Instruction; offset: number } | undefined;
  let offset = 0;
  for (let instruction = instructions[entry]; ; instruction = instructions[instruction.next]) {
    if (instruction.op === OP.fixed) offset += instruction.min;
    else if (instruction.op === OP.motif) {
      if (strength(instruction) > (best ? strength(best.instruction) : 0)) best = { instruction, offset };
      offset += instruction.motif.length;
    } else if (instruction.op !== OP.save) return best;
  }
}
