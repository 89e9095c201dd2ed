// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "./interfaces/IStaking.sol";
import {Delegators} from "./staking/Delegators.sol";
import {Owners} from "./staking/Owners.sol";
import {STAKING_SYSTEM} from "./staking/StakingSystem.sol";
import {max, State} from "./staking/State.sol";

/// @notice The only source of the validator set, and the implementation of IStaking. It is every
/// block's coinbase: whatever it holds beyond `owed` is shared out when the next epoch opens.
/// @dev Its parts are in staking/, and each builds only on those above it:
///
///     State                         all that is stored
///     Seats, Pools, Lockups         the two lists; commission and payments; when coins are free
///     Owners, Delegators            the calls of users
///     Admission, Rewards, Slashing  the calls of the network, in StakingSystem
contract Staking is Owners, Delegators {
    /// It leaves storage alone. StakingGenesis fills that for a new network.
    constructor(Terms memory terms) State(terms) {}

    /// @notice Contracts pay the coinbase as they do on Ethereum. It goes to this epoch's rewards.
    receive() external payable {}

    /// @notice `slash`, `trySlash` and the system's calls run StakingSystem's code on this storage.
    fallback(bytes calldata input) external returns (bytes memory output) {
        bool succeeded;
        (succeeded, output) = STAKING_SYSTEM.delegatecall(input);
        if (succeeded) return output;
        assembly {
            revert(add(output, 32), mload(output))
        }
    }

    function announce(address node) external {
        emitNews(node);
    }

    function getNode(address node) external view returns (IStaking.Node memory) {
        return nodes[node];
    }

    function getValidator(address node) external view returns (IStaking.Validator memory validator) {
        validator.active = isActive(node);
        validator.called = seats[node].standing == Standing.Called;
        validator.backing = backingOf(node);
        validator.backingToKeep = backingToKeep(node);
        validator.commission = commissionOf(node);
        validator.nextCommission = max(validator.commission, commissions[node].next);
        if (validator.nextCommission > validator.commission) {
            validator.nextCommissionEpoch = expiryEpoch(commissions[node].setInEpoch);
        }
        History storage history = histories[node];
        validator.recentRewards = history.recentRewards;
        validator.recentMs = history.recentMs;
        validator.rollCalls = history.rollCalls;
        validator.penalty = pools[node].penalty;
        validator.name = descriptions[node].name;
        validator.website = descriptions[node].website;
    }

    function isActive(address node) public view returns (bool) {
        return seats[node].standing == Standing.Active;
    }

    function nodeSet() external view returns (address[] memory set) {
        uint256 activeCount = active.length;
        set = new address[](activeCount + waiting.length);
        for (uint256 i = 0; i < set.length; i++) {
            set[i] = i < activeCount ? active[i] : waiting[i - activeCount];
        }
    }

    function activeNodes() external view returns (address[] memory) {
        return active;
    }

    function countInEpoch(address[] calldata candidates) external view returns (uint256 count) {
        for (uint256 i = 0; i < candidates.length; i++) {
            if (isActive(candidates[i])) count++;
        }
    }

    function backingToJoin() external view returns (uint256 backing) {
        (backing,) = entryPrice();
    }
}
