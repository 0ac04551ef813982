/** What is known of a request before its body. A `Request` is one. */
export interface Head {
  readonly method: string;
  /** Absolute and normalised. */
  readonly url: string;
  readonly headers: Pick<Headers, 'get'>;
}

/** A request as the router takes it, from whichever server. */
export interface Incoming extends Head {
  /** Fires when the sender has gone. */
  readonly signal: AbortSignal;
  /** The body's JSON, or undefined if it is empty. Throws the refusal of any other. */
  json(limit: number): Promise<unknown>;
}
