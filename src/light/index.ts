/** The light client. It needs only @noble and RLP, so it runs in a browser as it does in Node. */
export type { VerifiedAccount } from './account.js';
export type { RpcRequest } from './answers.js';
export { formatCheckpoint, parseCheckpoint, type Checkpoint } from './checkpoint.js';
export { InvalidProofError, UnavailableError } from './errors.js';
export { httpRequest } from './http-request.js';
export { LightClient, type LightClientOptions, type VerifiedBlock } from './light-client.js';
export { takeCheckpoint } from './take-checkpoint.js';
export { trustRootAt, trustRootOf, type TrustedEpoch, type TrustRoot } from './trust-root.js';
