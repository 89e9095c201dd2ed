// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Randomness} from "../Randomness.sol";

/// @title The real Randomness contract, with a test in the place of the network
/// @notice For Foundry, Hardhat and anvil. Never deploy it: anyone can choose its results.
contract LocalRandomness is Randomness {
    error NoSuchRequest(uint256 id);
    error AlreadyFulfilled(uint256 id);
    error NotEnoughGas(uint256 needed);

    /// About what the rest of a callback's transaction uses on the network.
    uint256 private constant TRANSACTION_GAS = 22_000;
    uint256 private constant GAS_AROUND_CALLBACK = 150_000;

    mapping(uint256 id => bool) public isChosen;
    mapping(uint256 id => bytes32) private chosen;
    /// `fulfillAll` has nothing to do up to this id.
    uint256 private doneUpTo;

    /// @notice Stands in for a constructor. It quotes fees as a devnet does, and leaves alone the
    /// requests that a forked chain already has.
    function start() external {
        nextBaseFee = 1 gwei;
        doneUpTo = requestCount;
    }

    /// @notice Makes `value` the request's result, and runs its callback if it has one.
    /// @return succeeded False if the callback reverted or ran out of gas, which reverts nothing else.
    function fulfill(uint256 id, bytes32 value) public returns (bool succeeded) {
        if (id == 0 || id > requestCount) revert NoSuchRequest(id);
        if (isChosen[id]) revert AlreadyFulfilled(id);
        (isChosen[id], chosen[id]) = (true, value);
        if (!requests[id].waiting) return true;

        // Or an estimate would find the gas on which the callback fails, and this call does not.
        uint256 needed = uint256(requests[id].gasLimit) * 64 / 63 + GAS_AROUND_CALLBACK;
        uint256 gasAtStart = gasleft();
        if (gasAtStart < needed) revert NotEnoughGas(needed);
        succeeded = runCallback(id);
        settle(id, (gasAtStart - gasleft() + TRANSACTION_GAS) * block.basefee);
    }

    /// @notice Fulfills every open request, oldest first, with `keccak256(abi.encode(id, seed))`, as a
    /// block with that randomness would. Requests that the callbacks make stay open.
    /// @return succeeded Whether every callback did.
    function fulfillAll(bytes32 seed) external returns (bool succeeded) {
        succeeded = true;
        (uint256 first, uint256 last) = (doneUpTo + 1, requestCount);
        doneUpTo = last;
        for (uint256 id = first; id <= last; id++) {
            if (!isChosen[id] && !fulfill(id, keccak256(abi.encode(id, seed)))) succeeded = false;
        }
    }

    function ready(uint256 id) public view override returns (bool) {
        return isChosen[id] || super.ready(id);
    }

    function result(uint256 id) public view override returns (bytes32) {
        return isChosen[id] ? chosen[id] : super.result(id);
    }

    /// What a node does at the end of a block.
    function settle(uint256 id, uint256 cost) private {
        uint256 position = queueStart;
        while (queue[position].id != id) position++;
        uint256 prepaid = queue[position].prepaid;
        if (prepaid > cost) creditOf[requests[id].requester] += prepaid - cost;
        for (; position > queueStart; position--) {
            queue[position] = queue[position - 1];
        }
        delete queue[queueStart++];
    }
}
