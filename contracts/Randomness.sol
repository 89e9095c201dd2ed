// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IRandomness} from "./interfaces/IRandomness.sol";

/// @notice A request's result derives from its id and the randomness of the block after it.
/// @dev The node reads and writes the first two slots directly: see src/system/begin-block.ts.
contract Randomness is IRandomness {
    /// The block in which open requests were made, or zero if none is open.
    uint256 private openBlock;
    /// By the number of a block with requests, the randomness of the block after it.
    mapping(uint256 blockNumber => uint256) private seeds;
    mapping(uint256 id => uint256 blockNumber) private requestedIn;
    uint256 private lastId;

    function request() external returns (uint256 id) {
        id = ++lastId;
        requestedIn[id] = block.number;
        openBlock = block.number;
        emit Requested(id, msg.sender);
    }

    function ready(uint256 id) external view returns (bool) {
        return seeds[requestedIn[id]] != 0;
    }

    function result(uint256 id) external view returns (bytes32) {
        uint256 seed = seeds[requestedIn[id]];
        require(seed != 0, NotReady(id));
        return keccak256(abi.encode(id, seed));
    }

    /// @notice What a node does before each block's transactions, so on a real network this finds
    /// nothing to do. In a local fork, call it in the block after a request.
    function beginBlock() external {
        if (openBlock == 0 || openBlock + 1 != block.number) return;
        seeds[openBlock] = block.prevrandao;
        openBlock = 0;
    }
}
