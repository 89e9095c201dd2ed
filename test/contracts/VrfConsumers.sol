// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

// These know nothing of this chain: all that they import is Chainlink's.
import {VRFConsumerBaseV2Plus} from "@chainlink/contracts/src/v0.8/vrf/dev/VRFConsumerBaseV2Plus.sol";
import {VRFV2PlusWrapperConsumerBase} from "@chainlink/contracts/src/v0.8/vrf/dev/VRFV2PlusWrapperConsumerBase.sol";
import {VRFV2PlusClient} from "@chainlink/contracts/src/v0.8/vrf/dev/libraries/VRFV2PlusClient.sol";

contract Subscriber is VRFConsumerBaseV2Plus {
    event Got(uint256 requestId, bytes32 digest, uint256 gas);

    /// The callback fails on less gas than this.
    uint256 public appetite;
    /// The callback reverts, as it would inside the consumer's own reentrancy guard.
    bool public locked;
    /// The callback succeeds with next to no gas left.
    bool public spendsAll;

    constructor(address coordinator) VRFConsumerBaseV2Plus(coordinator) {}

    function setLocked(bool isLocked) external {
        locked = isLocked;
    }

    function setSpendsAll(bool all) external {
        spendsAll = all;
    }

    function setAppetite(uint256 gas) external {
        appetite = gas;
    }

    function draw(uint256 subId, uint32 gasLimit, uint32 numWords) external returns (uint256) {
        return s_vrfCoordinator.requestRandomWords(
            VRFV2PlusClient.RandomWordsRequest({
                keyHash: keccak256("any gas lane"),
                subId: subId,
                requestConfirmations: 3,
                callbackGasLimit: gasLimit,
                numWords: numWords,
                extraArgs: VRFV2PlusClient._argsToBytes(VRFV2PlusClient.ExtraArgsV1({nativePayment: false}))
            })
        );
    }

    function fulfillRandomWords(uint256 requestId, uint256[] calldata words) internal override {
        uint256 gas = gasleft();
        require(!locked);
        if (gas < appetite) {
            assembly {
                invalid()
            }
        }
        emit Got(requestId, keccak256(abi.encodePacked(words)), gas);
        // The pairing precompile burns all that it is given on input of a wrong length.
        if (spendsAll) {
            (bool paired,) = address(8).staticcall{gas: gasleft() - 10_000}(hex"00");
            require(!paired);
        }
    }
}

contract DirectPayer is VRFV2PlusWrapperConsumerBase {
    event Got(uint256 requestId, bytes32 digest, uint256 gas);

    constructor(address wrapper) VRFV2PlusWrapperConsumerBase(wrapper) {}

    function draw() external payable {
        bytes memory extraArgs = VRFV2PlusClient._argsToBytes(VRFV2PlusClient.ExtraArgsV1({nativePayment: true}));
        requestRandomnessPayInNative(100_000, 3, 2, extraArgs);
    }

    function fulfillRandomWords(uint256 requestId, uint256[] memory words) internal override {
        emit Got(requestId, keccak256(abi.encodePacked(words)), gasleft());
    }

    receive() external payable {}
}
