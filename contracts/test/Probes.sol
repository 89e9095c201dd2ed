// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {Dice} from "../examples/Dice.sol";
import {Lottery} from "../examples/Lottery.sol";
import {Draws} from "../libraries/Draws.sol";

/// An owner that forwards any call, and makes a call of its own whenever it is paid.
contract ReentrantOwner {
    bytes private onPayment;
    bool private refusing;
    bool public reentered;

    function behave(bytes calldata onPayment_, bool refusing_) external {
        onPayment = onPayment_;
        refusing = refusing_;
    }

    function forward(address to, bytes calldata data) external payable {
        (bool ok, bytes memory output) = to.call{value: msg.value}(data);
        if (ok) return;
        assembly {
            revert(add(output, 32), mload(output))
        }
    }

    receive() external payable {
        require(!refusing);
        if (onPayment.length == 0) return;
        // The payment must go through whether or not this call does.
        (bool ok,) = msg.sender.call(onPayment);
        reentered = ok;
    }
}

/// A player that undoes whatever it can see to be a loss.
contract SoreLoser {
    function rollSix(Dice dice) external returns (uint256 first) {
        (first,) = dice.roll();
        require(first == 6);
    }

    function buyUnlessLosing(Lottery lottery) external payable {
        lottery.buy{value: msg.value}();
        try lottery.winner() returns (address winner) {
            require(winner == address(this));
        } catch {}
    }
}

contract DrawsProbe {
    using Draws for Draws.Stream;

    function between(bytes32 seed, uint256 min, uint256 max, uint256 count)
        external
        pure
        returns (uint256[] memory draws)
    {
        Draws.Stream memory stream = Draws.from(seed);
        draws = new uint256[](count);
        for (uint256 i = 0; i < count; i++) {
            draws[i] = stream.between(min, max);
        }
    }

    function sample(bytes32 seed, uint256 count, uint256 population) external pure returns (uint256[] memory) {
        return Draws.from(seed).sample(count, population);
    }
}
