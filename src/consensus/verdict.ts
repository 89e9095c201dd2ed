/**
 * What to make of something a peer sent: it is new and valid; it is stale, known or cannot be
 * judged yet; or no honest peer would have sent it.
 */
export type Verdict = 'accept' | 'ignore' | 'reject';
