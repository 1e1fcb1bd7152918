import { createHash, timingSafeEqual } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { HamtileError } from '../../errors.js';

/** The owner of everything on a server that has no tokens. */
export const ANYONE = 'anyone';

const TOKEN = /^[\x21-\x7e]+$/;
const NAME = /^[a-z0-9][a-z0-9_-]{0,63}$/;

function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

/** Bearer tokens and their owners. Only digests are kept, and no message quotes a token. */
export class Tokens {
  readonly #known: { digest: Buffer; owner: string }[] = [];

  /** `listed` is tokens separated by commas. Each line of `file` is `TOKEN`, `NAME TOKEN` or a `#` comment. */
  static async load(listed: string | undefined, file: string | undefined): Promise<Tokens> {
    const tokens = new Tokens();
    // An empty variable is more likely a secret that failed to load than a wish for no authentication.
    for (const token of listed?.split(',') ?? []) tokens.#add('HAMTILE_TOKEN', token.trim());
    if (file === undefined) return tokens;
    const text = await readFile(file, 'utf8').catch((cause: Error) => {
      throw new HamtileError('input', `${file}: cannot read the tokens (${cause.message}).`, { cause });
    });
    const before = tokens.#known.length;
    for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
      const words = line.trim().split(/\s+/);
      if (words[0] === '' || words[0].startsWith('#')) continue;
      const place = `${file} line ${index + 1}`;
      const name = words.length > 1 ? words[0].toLowerCase() : undefined;
      if (words.length > 2 || (name !== undefined && !NAME.test(name))) {
        throw new HamtileError(
          'usage',
          `${place}: write TOKEN or NAME TOKEN, with a name of letters, digits, - and _.`,
        );
      }
      tokens.#add(place, words[words.length - 1], name);
    }
    if (tokens.#known.length === before) throw new HamtileError('usage', `${file}: holds no token. Add one a line.`);
    return tokens;
  }

  get required(): boolean {
    return this.#known.length > 0;
  }

  /** Digests of equal length are compared with every known one, so the time tells nothing about any token. */
  ownerOf(token: string): string | undefined {
    const given = digest(token);
    let owner: string | undefined;
    for (const known of this.#known) if (timingSafeEqual(known.digest, given)) owner = known.owner;
    return owner;
  }

  #add(place: string, token: string, name?: string): void {
    if (!TOKEN.test(token)) {
      throw new HamtileError('usage', `${place}: a token must be printable ASCII with no spaces, and not empty.`);
    }
    // The dot keeps these apart from each other and from ANYONE.
    const owner = name === undefined ? `token.${digest(`owner ${token}`).toString('hex', 0, 12)}` : `name.${name}`;
    if ((this.ownerOf(token) ?? owner) !== owner) {
      throw new HamtileError('usage', `${place}: this token already belongs to someone else. Give each their own.`);
    }
    this.#known.push({ digest: digest(token), owner });
  }
}
