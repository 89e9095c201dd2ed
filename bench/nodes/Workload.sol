// SPDX-License-Identifier: MIT
pragma solidity ^0.8.30;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

contract Token is ERC20 {
    constructor(address[] memory holders) ERC20("Bench", "BENCH") {
        for (uint256 i; i < holders.length; i++) _mint(holders[i], 1e24);
    }
}

/// Grows the state quickly: each wei that it is paid goes to a new account.
contract Sower {
    uint256 private sown;

    receive() external payable {
        uint256 end = sown + msg.value;
        for (uint256 i = sown; i < end; i++) {
            payable(address(bytes20(keccak256(abi.encode(i))))).transfer(1);
        }
        sown = end;
    }
}
