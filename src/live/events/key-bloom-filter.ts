const WORDS = 3;

/** FNV-1a. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return hash ^ (hash >>> 16);
}

const bitOf = (hash: number, word: number): number => 1 << (hash >>> (5 * word));

/** A small Bloom filter of each log entry's keys. A replay uses it to skip other subscribers' entries unread. */
export class KeyBloomFilter {
  private readonly words: number[] = [];

  /** An entry without keys matches every test. */
  set(slot: number, keys: readonly string[] | undefined): void {
    const hashes = keys?.map(hashOf);
    for (let word = 0; word < WORDS; word++)
      this.words[slot * WORDS + word] = hashes?.reduce((bits, hash) => bits | bitOf(hash, word), 0) ?? ~0;
  }

  /** Makes a test that is true for every slot with one of the keys, and for a few false positives. */
  testFor(keys: readonly string[]): (slot: number) => boolean {
    const { words } = this;
    const hashes = (keys.length ? keys : ['']).map(hashOf);
    return (slot) => {
      for (const hash of hashes) {
        let word = 0;
        while (word < WORDS && (words[slot * WORDS + word] ?? 0) & bitOf(hash, word)) word++;
        if (word === WORDS) return true;
      }
      return false;
    };
  }
}
