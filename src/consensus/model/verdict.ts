/**
 * What to make of something a peer sent: it is new and valid; it is stale, known or cannot be
 * judged yet; or no honest peer would have sent it.
 */
export type Verdict = 'accept' | 'ignore' | 'reject';

/** Inside the engine, a message for a step that this node has not reached is kept for later. */
export type Reception = Verdict | 'early';
