// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {Draws} from "../libraries/Draws.sol";

/// @notice Rolls two dice at once, from the block's own randomness. No sender or validator can
/// foresee a roll, but a contract can call this and revert on one it dislikes: so no bets here.
contract Dice {
    using Draws for Draws.Stream;

    event Rolled(address indexed player, uint256 first, uint256 second, uint256 prevrandao);

    uint256 public rolls;

    function roll() external returns (uint256 first, uint256 second) {
        Draws.Stream memory dice = Draws.fromBlock(bytes32(rolls++));
        first = dice.between(1, 6);
        second = dice.between(1, 6);
        emit Rolled(msg.sender, first, second, block.prevrandao);
    }
}
