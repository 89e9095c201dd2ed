// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {Lockups} from "./Lockups.sol";
import {Pools} from "./Pools.sol";
import {min} from "./State.sol";

/// @notice What a delegator can do. IStaking documents each function.
/// @dev The system never visits a delegation. It moves the pool's `rewardPerWei` and `penalty`, and
/// each delegation works out its part when its holder calls.
abstract contract Delegators is Pools, Lockups {
    function delegate(address node) external payable {
        require(nodes[node].status != IStaking.Status.Slashed, IStaking.NodeSlashed());
        require(nodes[node].stake != 0, IStaking.NotStaked(node));
        require(msg.value != 0, IStaking.NothingToDelegate());
        (Pool storage pool, Delegation storage own) = settle(node);
        if (own.delegator == address(0)) {
            own.delegator = msg.sender;
            nodesOfDelegator[msg.sender].push(node);
        }
        own.stake += msg.value;
        own.fresh += msg.value;
        pool.delegated += msg.value;
        pool.freshDelegated += msg.value;
        owed += msg.value;
        emit IStaking.Delegated(node, msg.sender, msg.value);
    }

    function undelegate(address node, uint256 amount) external {
        require(nodes[node].status != IStaking.Status.Slashed, IStaking.NodeSlashed());
        (Pool storage pool, Delegation storage own) = settle(node);
        require(amount != 0 && amount <= own.stake, IStaking.InvalidDelegationAmount(own.stake));
        uint256 fresh = min(amount, own.fresh);
        own.stake -= amount;
        own.fresh -= fresh;
        pool.delegated -= amount;
        pool.freshDelegated -= fresh;
        own.unstaked += amount;
        own.unstakedThrough = lastEpochBacked(node);
        emit IStaking.Undelegated(node, msg.sender, amount);
    }

    function withdrawDelegation(address node) external {
        (Pool storage pool, Delegation storage own) = settle(node);
        uint256 liable = delegatorLiableThrough(pool, own);
        uint256 amount = own.unstaked;
        bool isSlashed = withdrawsSlashed(pool, own);
        require(amount != 0 || (isSlashed && own.stake != 0), IStaking.NothingToWithdraw());
        require(liable < oldestLiableEpoch, IStaking.StillLocked(epoch, expiryEpoch(liable)));
        own.unstaked = 0;
        if (isSlashed) {
            // Slashing burned the stake's part at once, but could not know what was still locked.
            uint256 kept = afterPenalty(pool, amount);
            burn(amount - kept);
            amount = kept + afterPenalty(pool, own.stake);
            own.stake = own.fresh = 0;
        }
        emit IStaking.DelegationWithdrawn(node, msg.sender, amount);
        payCaller(amount + takeRewards(node, own));
    }

    function claimDelegation(address node) external {
        (, Delegation storage own) = settle(node);
        require(own.rewards != 0, IStaking.NothingToClaim());
        payCaller(takeRewards(node, own));
    }

    function delegationOf(address node, address delegator)
        external
        view
        returns (uint256 stake, uint256 unstaked, uint256 rewards)
    {
        (Pool storage pool, Delegation storage own) = (pools[node], delegations[node][delegator]);
        rewards = rewardsOf(pool, own);
        if (pool.penalty == 0) return (own.stake, own.unstaked, rewards);
        unstaked = withdrawsSlashed(pool, own) ? afterPenalty(pool, own.unstaked) : own.unstaked;
        return (0, unstaked + afterPenalty(pool, own.stake), rewards);
    }

    function delegationUnlockEpoch(address node, address delegator) external view returns (uint256) {
        return expiryEpoch(delegatorLiableThrough(pools[node], delegations[node][delegator]));
    }

    function delegatedNodes(address delegator) external view returns (address[] memory) {
        return nodesOfDelegator[delegator];
    }

    /// Brings the caller's delegation up to date, so that its stake can change.
    function settle(address node) private returns (Pool storage pool, Delegation storage own) {
        (pool, own) = (currentPool(node), delegations[node][msg.sender]);
        own.rewards = rewardsOf(pool, own);
        own.rewardPerWei = pool.rewardPerWei;
        if (own.freshEpoch != epoch) (own.fresh, own.freshEpoch) = (0, uint40(epoch));
    }

    function rewardsOf(Pool storage pool, Delegation storage own) private view returns (uint256) {
        uint256 scaled = (own.stake - own.fresh) * (pool.rewardPerWei - own.rewardPerWei);
        if (own.freshEpoch != pool.freshEpoch) {
            scaled += own.fresh * (pool.rewardPerWei - pool.rewardPerWeiAfter[own.freshEpoch]);
        }
        return own.rewards + scaled / SCALE;
    }

    /// Whether the next withdrawal is of slashed coins. Any that were free by then come out first.
    function withdrawsSlashed(Pool storage pool, Delegation storage own) private view returns (bool) {
        return pool.penalty != 0 && (own.unstaked == 0 || own.unstakedThrough >= pool.heldFrom);
    }

    function delegatorLiableThrough(Pool storage pool, Delegation storage own) private view returns (uint256) {
        return withdrawsSlashed(pool, own) ? pool.heldThrough : liableThrough(pool, own.unstakedThrough);
    }

    function takeRewards(address node, Delegation storage own) private returns (uint256 amount) {
        amount = own.rewards;
        own.rewards = 0;
        if (amount != 0) emit IStaking.DelegationClaimed(node, msg.sender, amount);
    }
}
