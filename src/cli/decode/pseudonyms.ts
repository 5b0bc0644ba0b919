import { randomInt } from 'node:crypto';

/** Text is taken a byte at a time, so that its length is kept whatever its charset. */
const WORDS = /\d+|[A-Za-z\x80-\xff]+/g;
const DIGITS = '0123456789';
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const TRIES = 100;

/**
 * Replaces each run of digits or letters with a random one of the same length, and the same one each time. An extension
 * stays recognisable inside a connection's ID, and the original cannot be worked out.
 */
export class Pseudonyms {
  private readonly originals = new Set<string>();
  private readonly given = new Map<string, string>();
  private readonly taken = new Set<string>();

  /** Call this for every text before replacing any, so that no pseudonym equals another text's original. */
  learn(text: string): void {
    for (const word of text.match(WORDS) ?? []) this.originals.add(word);
  }

  replace(text: string): string {
    const replaced = text.replace(WORDS, (word) => this.given.get(word) ?? this.invent(word));
    // Keypad digits can be all stars and hashes.
    return replaced === text ? text.replace(/[^\0]/g, 'x') : replaced;
  }

  /** Short words can run out. Keeping two pseudonyms distinct then matters more than avoiding an original. */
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
