// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {Median} from "../libraries/Median.sol";

/// An owner or a delegator that forwards any call, and makes a call of its own whenever it is paid.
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

contract MedianProbe {
    function median(uint256[] memory values, uint256 seed) external pure returns (uint256) {
        return Median.median(values, seed);
    }
}
