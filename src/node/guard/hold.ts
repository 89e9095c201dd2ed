/** Why a node signs nothing. */
export type Hold =
  /** The genesis time has not come. */
  | 'genesis'
  /** It has not yet heard from most of its committee that no other process has its key. */
  | 'peers'
  | 'keyInUse'
  | 'voteLogMissing'
  /** Peers know of a later use of its key than its vote log does. */
  | 'voteLogStale';
