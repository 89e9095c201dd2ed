// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {RANDOMNESS, RandomnessConsumer} from "../RandomnessConsumer.sol";
import {Draws} from "../libraries/Draws.sol";

contract Dice is RandomnessConsumer {
    using Draws for Draws.Stream;

    event Rolled(uint256 indexed id, address indexed player, uint256 first, uint256 second);

    uint256 private constant CALLBACK_GAS = 20_000;
    address payable private immutable house = payable(msg.sender);
    mapping(uint256 id => address) private players;

    function fee() public view returns (uint256) {
        return RANDOMNESS.callbackFee(CALLBACK_GAS);
    }

    /// The player pays the fee, and gets the change.
    function roll() external payable returns (uint256 id) {
        require(msg.value >= fee(), "send at least fee()");
        id = requestRandomness(CALLBACK_GAS);
        players[id] = msg.sender;
        (bool paid,) = msg.sender.call{value: msg.value - fee()}("");
        require(paid, "the change was refused");
    }

    function fulfillRandomness(uint256 id, bytes32 result) internal override {
        Draws.Stream memory dice = Draws.from(result);
        emit Rolled(id, players[id], dice.between(1, 6), dice.between(1, 6));
        delete players[id];
    }

    function payHouse() external {
        claimRandomnessCredit(house);
    }
}
