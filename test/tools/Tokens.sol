// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {ERC1967Proxy} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol";
import {UUPSUpgradeable} from "@openzeppelin/contracts/proxy/utils/UUPSUpgradeable.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";
import {ERC7821} from "@openzeppelin/contracts/account/extensions/draft-ERC7821.sol";

contract Token is ERC20Permit {
    constructor() ERC20("Token", "TOK") ERC20Permit("Token") {
        _mint(msg.sender, 1e24);
    }
}

contract Counter is UUPSUpgradeable {
    address private immutable owner = msg.sender;
    uint256 public count;

    function add() external virtual {
        count += 1;
    }

    function _authorizeUpgrade(address) internal view override {
        require(msg.sender == owner, "not the owner");
    }
}

contract FasterCounter is Counter {
    function add() external override {
        count += 10;
    }
}

contract BatchAccount is ERC7821 {}
