// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {Lottery} from "../examples/Lottery.sol";
import {RANDOMNESS} from "../interfaces/IRandomness.sol";
import {Draws} from "../libraries/Draws.sol";

/// A game of one chance in four, played in each of the three ways.
contract OneInFour {
    event Drawn(bool won);

    function fromBlock() external returns (bool won) {
        won = block.prevrandao % 4 == 0;
        emit Drawn(won);
    }

    function byRequest() external {
        RANDOMNESS.request();
    }

    function byCallback() external payable {
        RANDOMNESS.requestWithCallback{value: msg.value}(10_000);
    }

    function onRandomness(uint256, bytes32 result) external {
        emit Drawn(uint256(result) % 4 == 0);
    }

    /// Sent ahead of a draw, this burns its gas when the block's randomness would lose.
    function gate() external view {
        if (block.prevrandao % 4 == 0) return;
        assembly {
            invalid()
        }
    }
}

/// Makes requests, and behaves in its callbacks as each request said.
contract Requester {
    enum Behaviour {
        Report,
        Revert,
        BurnGas,
        RequestAgain,
        ReturnMuch,
        CallBackNext
    }

    event Called(uint256 indexed id, bytes32 result, uint256 gas);

    mapping(uint256 id => Behaviour) private behaviours;

    function request(uint256 count, uint256 gasLimit, Behaviour behaviour) external payable {
        for (uint256 i = 0; i < count; i++) {
            uint256 id = RANDOMNESS.requestWithCallback{value: msg.value / count}(gasLimit);
            if (behaviour != Behaviour.Report) behaviours[id] = behaviour;
        }
    }

    function onRandomness(uint256 id, bytes32 result) external {
        emit Called(id, result, gasleft());
        Behaviour behaviour = behaviours[id];
        if (behaviour == Behaviour.Revert) revert("no");
        if (behaviour == Behaviour.RequestAgain) {
            RANDOMNESS.requestWithCallback{value: RANDOMNESS.callbackFee(10_000)}(10_000);
        }
        if (behaviour == Behaviour.CallBackNext) {
            (bool ran,) = address(RANDOMNESS).call(abi.encodeWithSignature("callBack(uint256)", id + 1));
            require(ran);
        }
        if (behaviour == Behaviour.BurnGas) {
            assembly {
                invalid()
            }
        }
        if (behaviour == Behaviour.ReturnMuch) {
            assembly {
                return(0, 950000)
            }
        }
    }

    function claim(address payable to) external {
        RANDOMNESS.claimCredit(to);
    }

    receive() external payable {
        RANDOMNESS.claimCredit(payable(this));
    }
}

/// A player that undoes whatever it can see to be a loss.
contract SoreLoser {
    function drawUnlessLosing(OneInFour game) external {
        require(game.fromBlock());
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

    function below(bytes32 seed, uint256 bound) external pure returns (uint256) {
        return Draws.from(seed).below(bound);
    }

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
