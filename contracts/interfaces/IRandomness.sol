// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @title Randomness that the caller cannot see, and so cannot refuse
/// @notice Commit to a bet and make the request in one transaction. Settle it in the callback, or
/// from `result` in a later transaction. Callbacks exist from protocol version 2 on.
interface IRandomness {
    event Requested(uint256 indexed id, address indexed requester);
    /// @notice Follows `Requested` when the request is to be called back.
    event CallbackRequested(uint256 indexed id, uint256 gasLimit, uint256 prepaid);
    /// @notice The last event of a callback's transaction, which succeeds even if the callback fails.
    event CalledBack(uint256 indexed id, address indexed requester, bytes32 result, bool succeeded);
    event CreditClaimed(address indexed requester, address to, uint256 amount);

    error NotReady(uint256 id);
    error GasLimitTooHigh(uint256 gasLimit, uint256 max);
    error FeeTooLow(uint256 sent, uint256 fee);
    error FeeTooHigh(uint256 sent);
    error OnlyCallbackSender(address caller);
    error NoCallbackWaiting(uint256 id);
    error PaymentRefused(address to);

    /// @return id Counts up from 1. Its result is ready from the next block on.
    function request() external returns (uint256 id);

    /// @notice As `request`, and the network then calls `onRandomness(id, result)` on the caller,
    /// once. Send at least `callbackFee(gasLimit)`. What the callback does not use becomes a credit.
    /// @param gasLimit The gas that the callback gets, at most 2,000,000.
    function requestWithCallback(uint256 gasLimit) external payable returns (uint256 id);

    /// @notice In wei. It follows the base fee, so a wallet should send more, as it does for gas.
    function callbackFee(uint256 gasLimit) external view returns (uint256);

    function ready(uint256 id) external view returns (bool);

    /// @notice Reverts until the result is ready. After that it never changes or expires.
    function result(uint256 id) external view returns (bytes32);

    /// @notice What the requester prepaid and its callbacks did not use, up to the previous block.
    function creditOf(address requester) external view returns (uint256);

    /// @notice Pays out all of the caller's credit.
    function claimCredit(address payable to) external returns (uint256 amount);

    /// @notice Also the id of the latest request.
    function requestCount() external view returns (uint256);

    /// @return requester Zero for a request without a callback.
    /// @return gasLimit What its callback gets.
    /// @return waiting Whether its callback has yet to run.
    function callbackOf(uint256 id) external view returns (address requester, uint256 gasLimit, bool waiting);

    /// @notice How many callbacks are in the queue. One leaves it at the end of the block that runs it.
    function queueLength() external view returns (uint256);

    /// @param index Counts from the oldest. Past the end, the answer is zeros.
    function queued(uint256 index) external view returns (uint256 id, uint256 prepaid);
}

/// @notice What a caller of `requestWithCallback` implements. `RandomnessConsumer` does it safely.
interface IRandomnessCallback {
    function onRandomness(uint256 id, bytes32 result) external;
}

IRandomness constant RANDOMNESS = IRandomness(address(0xd003));

uint256 constant MAX_CALLBACK_GAS = 2_000_000;

// The sender of every callback's transaction. Its key is keccak256("dexon callback sender"), and the
// network runs nothing else that this key signs.
address constant CALLBACK_SENDER = 0xedd72c1A2c047Aad1A173dd805Abf33827367CfD;
