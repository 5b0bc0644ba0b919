/** Some bytes of a trace. Those of one `stream` follow one another, as one direction of one connection does. */
export interface Chunk {
  readonly bytes: Buffer;
  readonly stream?: string;
  readonly version?: number;
  /** When, and which way, if the trace says. */
  readonly at?: string;
  readonly direction?: string;
}
