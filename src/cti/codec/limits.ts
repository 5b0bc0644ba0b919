export const OLDEST_VERSION = 14;
export const NEWEST_VERSION = 25;
export const DEFAULT_VERSION = 24;

/** The newest version that each release of Unified CCE speaks. */
export const RELEASES: Readonly<Partial<Record<string, number>>> = {
  '8.0': 14,
  '8.5': 15,
  '9.0': 16,
  '11.0': 19,
  '11.5': 20,
  '11.6': 21,
  '12.0': 22,
  '12.5': 23,
  '12.6': 24,
  '15.0': 25,
};

export const HEADER_BYTES = 8;
export const MAX_BODY_BYTES_READ = 64 * 1024;
export const maxMessageBytesWritten = (version: number): number => (version >= 24 ? 12_500 : 4_329);

/** The width of a floating field's tag, and of its length. */
export const tagBytes = (version: number): 1 | 2 => (version >= 20 ? 2 : 1);

export const MAX_ECC_NAME_BYTES = 32;
export const MAX_ECC_VALUE_BYTES = 210;
export const MAX_ECC_TOTAL_BYTES = 2_000;
