// A record that is parsed from Redis is a copy of everything. On a lone gateway it shares all that has not changed
// with its previous version, and so takes a tenth of the memory. This gives a replica's records the same sharing.

type Fields = Record<string, unknown>;

/** Gives `known` if the two are equal. Otherwise puts the equal parts of `known` into `parsed`, and gives that. */
export function shareWith<T>(known: unknown, parsed: T): T {
  if (typeof parsed !== 'object' || typeof known !== 'object' || !parsed || !known)
    return parsed === known ? (known as T) : parsed;
  const isEqual = Array.isArray(parsed)
    ? Array.isArray(known) && shareItems(known, parsed)
    : shareFields(known as Fields, parsed as Fields);
  return isEqual ? (known as T) : parsed;
}

function shareItems(known: readonly unknown[], parsed: unknown[]): boolean {
  let isEqual = known.length === parsed.length;
  for (let index = 0; index < parsed.length; index++) {
    parsed[index] = shareWith(known[index], parsed[index]);
    isEqual &&= parsed[index] === known[index];
  }
  return isEqual;
}

/** JSON leaves out a field that is undefined, so that equals an absent one. */
function shareFields(known: Fields, parsed: Fields): boolean {
  let isEqual = true;
  for (const key in parsed) {
    parsed[key] = shareWith(known[key], parsed[key]);
    isEqual &&= parsed[key] === known[key];
  }
  if (isEqual) for (const key in known) if (known[key] !== undefined && !(key in parsed)) return false;
  return isEqual;
}
