// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {RANDOMNESS} from "../interfaces/IRandomness.sol";
import {Draws} from "../libraries/Draws.sol";

/// @notice One ticket wins the pot. The transaction that ends the sale cannot see the winner, and no
/// later one can change it: so there is nothing to gain from a revert, or from running out of gas.
contract Lottery {
    using Draws for Draws.Stream;

    event Bought(address indexed player, uint256 ticket);
    event Closed(uint256 requestId);
    event Collected(address indexed winner, uint256 prize);

    uint256 public immutable price;
    uint256 public immutable maxTickets;
    uint256 public immutable saleEndsAt;

    address[] public tickets;
    /// Zero while the sale is open.
    uint256 public requestId;

    constructor(uint256 price_, uint256 maxTickets_, uint256 saleSeconds) {
        price = price_;
        maxTickets = maxTickets_;
        saleEndsAt = block.timestamp + saleSeconds;
    }

    function buy() external payable {
        require(requestId == 0, "the sale is over");
        require(msg.value == price, "send the price of one ticket");
        emit Bought(msg.sender, tickets.length);
        tickets.push(msg.sender);
        if (tickets.length == maxTickets) requestDraw();
    }

    /// @notice Ends a sale that did not sell out in time.
    function close() external {
        require(requestId == 0, "the sale is over");
        require(block.timestamp >= saleEndsAt && tickets.length > 0, "the sale is still on");
        requestDraw();
    }

    /// @notice Reverts until the block after the sale's end.
    function winner() public view returns (address) {
        return tickets[Draws.from(RANDOMNESS.result(requestId)).below(tickets.length)];
    }

    function collect() external {
        require(msg.sender == winner(), "only the winner collects");
        uint256 prize = address(this).balance;
        emit Collected(msg.sender, prize);
        (bool paid,) = msg.sender.call{value: prize}("");
        require(paid, "the payment was refused");
    }

    /// Once only. A way to ask again, or to get a refund from here on, would be a second chance.
    function requestDraw() private {
        requestId = RANDOMNESS.request();
        emit Closed(requestId);
    }
}
