// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {RANDOMNESS} from "../interfaces/IRandomness.sol";
import {Draws} from "../libraries/Draws.sol";

contract CoinToss {
    using Draws for Draws.Stream;

    mapping(address player => uint256) public tossOf;

    function toss() external {
        require(tossOf[msg.sender] == 0, "one toss each");
        tossOf[msg.sender] = RANDOMNESS.request();
    }

    function won(address player) external view returns (bool) {
        return Draws.from(RANDOMNESS.result(tossOf[player])).below(2) == 1;
    }
}
