/** Some bytes of a trace. Those of one `stream` follow one another, as one direction of one connection does. */
export interface Chunk {
  readonly bytes: Buffer;
  readonly stream?: string;
  /** What the two directions have in common, in a trace of several connections. */
  readonly connection?: string;
  /** How many bytes the capture lacks before these. */
  readonly missing?: number;
  readonly version?: number;
  /** When, and which way, if the trace says. */
  readonly at?: string;
  readonly direction?: string;
}
