// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {IRandomnessCallback, RANDOMNESS} from "./interfaces/IRandomness.sol";

/// @title Inherit this to get randomness in one transaction
/// @notice Call `requestRandomness`, and the network calls your `fulfillRandomness` a block later.
abstract contract RandomnessConsumer is IRandomnessCallback {
    error OnlyRandomness(address caller);

    function onRandomness(uint256 id, bytes32 result) external {
        if (msg.sender != address(RANDOMNESS)) revert OnlyRandomness(msg.sender);
        fulfillRandomness(id, result);
    }

    /// @dev Runs once for each request. If it reverts or runs out of gas, it is not tried again, so
    /// it should record the outcome and leave payments for players to collect.
    function fulfillRandomness(uint256 id, bytes32 result) internal virtual;

    /// @dev Pays `RANDOMNESS.callbackFee(gasLimit)` from this contract's balance.
    /// @param gasLimit For `fulfillRandomness` in its most expensive case, and about 1,000 more.
    function requestRandomness(uint256 gasLimit) internal returns (uint256 id) {
        return RANDOMNESS.requestWithCallback{value: RANDOMNESS.callbackFee(gasLimit)}(gasLimit);
    }

    /// @dev Pays out the part of the fees that this contract's callbacks did not use.
    function claimRandomnessCredit(address payable to) internal returns (uint256 amount) {
        return RANDOMNESS.claimCredit(to);
    }
}
