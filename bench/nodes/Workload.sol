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

/// Three loops, which between them stand for arithmetic, memory and hashing.
contract Loops {
    uint256 public result;

    function arithmetic(uint256 x) external {
        unchecked {
            for (uint256 i = 1; i <= 15_000; i++) {
                x = x * 0x9e3779b97f4a7c15f39cc0605cedc8341082276bf3a27251f86c6a11d0c18e95 + i;
                x ^= (x >> 97) / (x << 160 >> 160 | 1);
            }
        }
        result = x;
    }

    function sort(uint256 x) external {
        uint256[240] memory words;
        for (uint256 i; i < words.length; i++) {
            words[i] = x = uint256(keccak256(abi.encode(x)));
        }
        for (uint256 i = 1; i < words.length; i++) {
            (uint256 word, uint256 j) = (words[i], i);
            for (; j > 0 && words[j - 1] > word; j--) words[j] = words[j - 1];
            words[j] = word;
        }
        result = words[0];
    }

    function hash(uint256 x) external {
        assembly {
            for { let i := 0 } lt(i, 40000) { i := add(i, 1) } {
                mstore(0, x)
                x := keccak256(0, 32)
            }
        }
        result = x;
    }
}
