// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

/// @title Randomness that the caller cannot see, and so cannot refuse
/// @notice Commit to a bet and `request` in one transaction; settle it from `result` in a later one.
interface IRandomness {
    event Requested(uint256 indexed id, address indexed requester);

    error NotReady(uint256 id);

    /// @return id Counts up from 1. Its result is ready from the next block on.
    function request() external returns (uint256 id);

    function ready(uint256 id) external view returns (bool);

    /// @notice Reverts until the result is ready. After that it never changes or expires.
    function result(uint256 id) external view returns (bytes32);
}

IRandomness constant RANDOMNESS = IRandomness(address(0xd003));
