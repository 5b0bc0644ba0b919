import { randomInt } from 'node:crypto';

/** Text is taken a byte at a time, so that its length is kept whatever its charset. */
const WORDS = /\d+|[A-Za-z\x80-\xff]+/g;
const [DIGITS, LETTERS] = ['0123456789', 'abcdefghijklmnopqrstuvwxyz'];
const TRIES = 100;

/**
 * A random stand-in for each run of digits or letters, of the same length, and the same each time. So an extension is
 * still recognisable inside a connection's ID, and nothing can be worked back from a stand-in.
 */
export class Pseudonyms {
  private readonly originals = new Set<string>();
  private readonly given = new Map<string, string>();
  private readonly taken = new Set<string>();

  /** Every text must be learnt before any is replaced, so that no stand-in is another's original. */
  learn(text: string): void {
    for (const word of text.match(WORDS) ?? []) this.originals.add(word);
  }

  replace(text: string): string {
    const replaced = text.replace(WORDS, (word) => this.given.get(word) ?? this.invent(word));
    // Keypad digits can be all stars and hashes.
    return replaced === text ? text.replace(/[^\0]/g, 'x') : replaced;
  }

  /** Short words can run out. Keeping two apart then matters more than avoiding an original, and is tried for longer. */
  private invent(word: string): string {
    const alphabet = /^\d/.test(word) ? DIGITS : LETTERS;
    for (let tries = 0; ; tries++) {
      const candidate = Array.from(word, () => alphabet[randomInt(alphabet.length)]).join('');
      const isOriginal = this.originals.has(candidate) && tries < TRIES;
      if (candidate === word || isOriginal || (this.taken.has(candidate) && tries < 100 * TRIES)) continue;
      this.given.set(word, candidate);
      this.taken.add(candidate);
      return candidate;
    }
  }
}
