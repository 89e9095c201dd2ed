// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {ERC1967Proxy} from "@openzeppelin/contracts/proxy/ERC1967/ERC1967Proxy.sol";
import {ERC1155} from "@openzeppelin/contracts/token/ERC1155/ERC1155.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC721} from "@openzeppelin/contracts/token/ERC721/ERC721.sol";

contract Coin is ERC20 {
    constructor(string memory name, string memory symbol) ERC20(name, symbol) {
        _mint(msg.sender, 1_000_000e6);
    }

    function decimals() public pure override returns (uint8) {
        return 6;
    }
}

contract Badge is ERC721("Harbour Pass", "PASS") {
    function mint(address to, uint256 id) external {
        _mint(to, id);
    }
}

contract Gear is ERC1155("") {
    function mint(address to, uint256[] calldata ids, uint256[] calldata amounts) external {
        _mintBatch(to, ids, amounts, "");
    }
}

/// Gives a customer 250 coins, a badge, some gear and the DXN that came with the call.
contract Shop {
    struct Order {
        address customer;
        uint16[] sizes;
        string note;
    }

    event Served(address indexed customer, uint256 number);
    error SoldOut(uint256 wanted, uint256 left);

    Coin public immutable coin;
    Badge public immutable badge;
    Gear public immutable gear;
    uint256 public served;

    constructor(Coin coin_, Badge badge_, Gear gear_) {
        (coin, badge, gear) = (coin_, badge_, gear_);
    }

    function serve(address payable customer) external payable {
        uint256[] memory ids = new uint256[](2);
        (ids[0], ids[1]) = (3, 8);
        coin.transfer(customer, 250e6);
        badge.mint(customer, ++served);
        gear.mint(customer, ids, ids);
        customer.transfer(msg.value);
        emit Served(customer, served);
    }

    function reserve(uint256 wanted) external {
        if (wanted > 3) revert SoldOut(wanted, 3);
        served += wanted;
    }

    function quote(Order calldata order) external pure returns (uint256 total, string memory note) {
        for (uint256 i = 0; i < order.sizes.length; i++) total += order.sizes[i];
        note = order.note;
    }
}

contract Front is ERC1967Proxy {
    constructor(Shop shop) ERC1967Proxy(address(shop), abi.encodeCall(Shop.reserve, (1))) {}
}

/// Does the things that an index could get wrong.
contract Maze {
    receive() external payable {}

    /// Pays, creates and self-destructs, and then takes all of it back.
    function regret(address payable payee) external {
        payee.transfer(1);
        new Ember{value: 2}().burn(payee);
        revert("regret");
    }

    function forgive(address payable payee) external payable {
        try this.regret(payee) {} catch {}
        (bool done, ) = address(new Ember{value: 3}()).delegatecall(abi.encodeCall(Ember.rest, ()));
        assembly {
            done := callcode(gas(), caller(), 4, 0, 0, 0, 0)
        }
        new Nest{value: 5, salt: bytes32(msg.value)}(payee);
    }

    function shout(address to, uint256 bytesOfData) external {
        (bool done, ) = to.call("");
        assembly {
            log0(0, bytesOfData)
            done := 0
        }
    }

    function wail(uint256 bytesOfData) external pure {
        assembly {
            revert(0x100, bytesOfData)
        }
    }
}

contract Ember {
    constructor() payable {}

    function rest() external payable {}

    function burn(address payable heir) external {
        selfdestruct(heir);
    }
}

contract Nest {
    constructor(address payable heir) payable {
        new Ember{value: 1}();
        selfdestruct(heir);
    }
}
