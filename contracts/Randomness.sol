// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {CALLBACK_SENDER, IRandomness, IRandomnessCallback, MAX_CALLBACK_GAS} from "./interfaces/IRandomness.sol";

/// @notice A request's result derives from its id and the randomness of the block after it.
/// @dev The node reads and writes this storage directly, so no variable may move: see
/// src/system/begin-block.ts and src/system/callback-queue.ts. The first four are version 1's.
contract Randomness is IRandomness {
    /// One slot. Version 1 stored only the block's number in it.
    struct Request {
        uint64 blockNumber;
        address requester;
        uint24 gasLimit;
        bool waiting;
    }

    struct Queued {
        uint64 id;
        uint192 prepaid;
    }

    /// Covers all of a callback's transaction but the requester's own code.
    uint256 private constant OVERHEAD_GAS = 45_000;

    /// The block in which open requests were made, or zero if none is open.
    uint256 private openBlock;
    /// By the number of a block with requests, the randomness of the block after it.
    mapping(uint256 blockNumber => uint256) private seeds;
    mapping(uint256 id => Request) internal requests;
    uint256 public requestCount;

    mapping(uint256 position => Queued) internal queue;
    uint256 private queueEnd;
    // Only the node raises the next four, at the end of a block.
    uint256 internal queueStart;
    mapping(address requester => uint256) public creditOf;
    /// `eth_call` shows a base fee of zero, so a quote cannot rest on `block.basefee` alone.
    uint256 internal nextBaseFee;
    /// The latest block to run no callbacks, so that a large transaction finds room in it.
    uint256 private pausedBlock;

    function request() external returns (uint256 id) {
        return open(Request(uint64(block.number), address(0), 0, false));
    }

    function requestWithCallback(uint256 gasLimit) external payable returns (uint256 id) {
        uint256 fee = callbackFee(gasLimit);
        if (msg.value < fee) revert FeeTooLow(msg.value, fee);
        if (msg.value > type(uint192).max) revert FeeTooHigh(msg.value);
        id = open(Request(uint64(block.number), msg.sender, uint24(gasLimit), true));
        queue[queueEnd++] = Queued(uint64(id), uint192(msg.value));
        emit CallbackRequested(id, gasLimit, msg.value);
    }

    function callbackFee(uint256 gasLimit) public view returns (uint256) {
        if (gasLimit > MAX_CALLBACK_GAS) revert GasLimitTooHigh(gasLimit, MAX_CALLBACK_GAS);
        uint256 baseFee = nextBaseFee > block.basefee ? nextBaseFee : block.basefee;
        // A call can pass on only 63/64 of the gas that is left (EIP-150).
        return (gasLimit + gasLimit / 63 + OVERHEAD_GAS) * baseFee;
    }

    function ready(uint256 id) public view virtual returns (bool) {
        return seeds[requests[id].blockNumber] != 0;
    }

    function result(uint256 id) public view virtual returns (bytes32) {
        uint256 seed = seeds[requests[id].blockNumber];
        if (seed == 0) revert NotReady(id);
        return keccak256(abi.encode(id, seed));
    }

    function claimCredit(address payable to) external returns (uint256 amount) {
        amount = creditOf[msg.sender];
        if (amount == 0) return 0;
        creditOf[msg.sender] = 0;
        emit CreditClaimed(msg.sender, to, amount);
        (bool paid,) = to.call{value: amount}("");
        if (!paid) revert PaymentRefused(to);
    }

    function callbackOf(uint256 id) external view returns (address requester, uint256 gasLimit, bool waiting) {
        Request memory found = requests[id];
        return (found.requester, found.gasLimit, found.waiting);
    }

    function queueLength() external view returns (uint256) {
        return queueEnd - queueStart;
    }

    function queued(uint256 index) external view returns (uint256 id, uint256 prepaid) {
        Queued memory found = queue[queueStart + index];
        return (found.id, found.prepaid);
    }

    /// @notice The transaction that every node builds for a callback.
    function callBack(uint256 id) external {
        if (msg.sender != CALLBACK_SENDER) revert OnlyCallbackSender(msg.sender);
        runCallback(id);
    }

    /// @notice What a node does before each block's transactions, so on a real network this finds
    /// nothing to do. In a local fork, call it in the block after a request.
    function beginBlock() external {
        if (openBlock == 0 || openBlock + 1 != block.number) return;
        seeds[openBlock] = block.prevrandao;
        openBlock = 0;
    }

    function runCallback(uint256 id) internal returns (bool succeeded) {
        Request storage stored = requests[id];
        if (!stored.waiting) revert NoCallbackWaiting(id);
        stored.waiting = false;
        (address requester, uint256 gasLimit, bytes32 value) = (stored.requester, stored.gasLimit, result(id));
        bytes memory data = abi.encodeCall(IRandomnessCallback.onRandomness, (id, value));
        // Solidity would copy whatever the requester returns, which could use up the overhead.
        assembly ("memory-safe") {
            succeeded := call(gasLimit, requester, 0, add(data, 32), mload(data), 0, 0)
        }
        emit CalledBack(id, requester, value, succeeded);
    }

    function open(Request memory made) private returns (uint256 id) {
        id = ++requestCount;
        requests[id] = made;
        openBlock = block.number;
        emit Requested(id, msg.sender);
    }
}
