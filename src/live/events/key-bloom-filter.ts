const WORDS = 3;

/** FNV-1a. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return hash ^ (hash >>> 16);
}

const bitOf = (hash: number, word: number): number => 1 << (hash >>> (5 * word));

/** Gives the first slot from `from` that may have one of some keys, or `to` if none before that does. */
export type FindSlot = (from: number, to: number) => number;

/** A small Bloom filter of each log entry's keys. A replay uses it to skip other subscribers' entries unread. */
export class KeyBloomFilter {
  private words = new Int32Array(WORDS);

  /** Slots must be first set in order. An entry without keys matches every search. */
  set(slot: number, keys: readonly string[] | undefined): void {
    if (slot * WORDS === this.words.length) {
      const larger = new Int32Array(2 * this.words.length);
      larger.set(this.words);
      this.words = larger;
    }
    const hashes = keys?.map(hashOf);
    for (let word = 0; word < WORDS; word++)
      this.words[slot * WORDS + word] = hashes?.reduce((bits, hash) => bits | bitOf(hash, word), 0) ?? ~0;
  }

  finderFor(keys: readonly string[]): FindSlot {
    const hashes = (keys.length ? keys : ['']).map(hashOf);
    return (from, to) => hashes.reduce((first, hash) => this.find(hash, from, first), to);
  }

  private find(hash: number, from: number, to: number): number {
    const { words } = this;
    const first = bitOf(hash, 0);
    const second = bitOf(hash, 1);
    const third = bitOf(hash, 2);
    for (let at = from * WORDS; at < to * WORDS; at += WORDS) {
      // The words are tested together, since a branch on each would mostly be mispredicted.
      const lacking =
        (first & ~(words[at] as number)) | (second & ~(words[at + 1] as number)) | (third & ~(words[at + 2] as number));
      if (!lacking) return at / WORDS;
    }
    return to;
  }
}
