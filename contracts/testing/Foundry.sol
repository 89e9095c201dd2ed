// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

import {RANDOMNESS} from "../interfaces/IRandomness.sol";
import {DEVNET_VRF_COORDINATOR, VRFCoordinator} from "../vrf/VRFCoordinator.sol";
import {LocalRandomness} from "./LocalRandomness.sol";

/// The one cheatcode that is needed, so that this works with any version of forge-std, or none.
interface IEtch {
    function etch(address target, bytes calldata code) external;
}

/// @notice Call it in `setUp`. It puts Randomness and a VRF coordinator where a devnet has them.
function installRandomness() returns (LocalRandomness randomness) {
    IEtch vm = IEtch(address(uint160(uint256(keccak256("hevm cheat code")))));
    vm.etch(address(RANDOMNESS), type(LocalRandomness).runtimeCode);
    vm.etch(DEVNET_VRF_COORDINATOR, type(VRFCoordinator).runtimeCode);
    randomness = LocalRandomness(address(RANDOMNESS));
    randomness.start();
}
