// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

interface IRandomness {
    function request() external returns (uint256);
    function result(uint256 id) external view returns (bytes32);
}

/// One function for each thing that an RPC must get right about running code.
contract Probe {
    event Stored(address indexed by, uint256 indexed key, uint256 value);
    error Custom(uint256 code);

    IRandomness constant RANDOMNESS = IRandomness(address(0xd003));

    mapping(uint256 => uint256) public values;
    uint256 public flips;

    receive() external payable {}

    function store(uint256 key, uint256 value) public payable {
        values[key] = value;
        emit Stored(msg.sender, key, value);
    }

    function storeMany(uint256 first, uint256 count, uint256 value) public {
        for (uint256 i = 0; i < count; i++) store(first + i, value);
    }

    function shout(uint256 count) external {
        for (uint256 i = 0; i < count; i++) emit Stored(msg.sender, 0, i);
    }

    function fail(uint256 how) external returns (uint256) {
        store(999, 1);
        if (how == 0) revert("no luck");
        if (how == 1) revert Custom(7);
        if (how == 2) return 1 / (how - 2);
        if (how == 3) revert();
        assembly { invalid() }
    }

    function context() external view returns (uint256 number, uint256 randomness, uint256 baseFee, address sender) {
        return (block.number, block.prevrandao, block.basefee, msg.sender);
    }

    /// Each level keeps back a 64th of its gas.
    function nest(uint256 depth) external {
        if (depth == 0) storeMany(500, 10, block.number);
        else this.nest(depth - 1);
    }

    /// Succeeds even if its inner call runs out of gas.
    function swallow() external {
        try this.storeMany(600, 20, block.number) {} catch {}
    }

    function flip() external {
        flips++;
        if (block.prevrandao & 1 == 1) storeMany(flips << 32, 4, 1);
    }

    function flipOrFail() external view {
        require(block.prevrandao & 1 == 1, "tails");
    }

    function request() external returns (uint256) {
        return RANDOMNESS.request();
    }

    function settle(uint256 id) external {
        if (uint256(RANDOMNESS.result(id)) & 1 == 1) storeMany(id << 64, 4, 1);
    }

    /// Every kind of frame, some of them failing, with logs between them.
    function tour(address payable payee) external payable {
        store(1, 1);
        Child child = new Child{value: 2}();
        child.peek(this);
        new Child{salt: bytes32(values[2]++)}();
        (bool done, ) = address(child).delegatecall(abi.encodeCall(Child.note, ()));
        try this.fail(0) {} catch {}
        try this.fail{gas: 60000}(4) {} catch {}
        (done, ) = address(this).staticcall{gas: 30000}(abi.encodeCall(this.store, (3, 3)));
        (done, ) = payee.call{value: type(uint128).max}("poor");
        payee.transfer(1);
        store(1, uint256(sha256("abc")));
        child.destroy(payee);
        store(1, 0);
    }
}

contract Child {
    event Noted(address where);

    constructor() payable {}

    function peek(Probe probe) external view returns (uint256) {
        return probe.values(1);
    }

    function note() external payable {
        emit Noted(address(this));
    }

    function destroy(address payable heir) external {
        selfdestruct(heir);
    }
}
