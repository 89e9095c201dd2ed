// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {State} from "./State.sol";

/// @notice What owners, delegators and the system share: a pool's terms, and the ways out for coins.
abstract contract Pools is State {
    /// So that an epoch's rounding costs a delegator under a wei for each billion DXN.
    uint256 internal constant SCALE = 1e27;
    uint256 private constant FIRST_COMMISSION = 1000;

    function commissionOf(address node) internal view returns (uint256) {
        Commission storage commission = commissions[node];
        if (!commission.isSet) return FIRST_COMMISSION;
        return commission.setInEpoch < oldestLiableEpoch ? commission.next : commission.current;
    }

    /// The node's pool, with what came in an earlier epoch now earning. Whatever changes a pool's
    /// coins or its `rewardPerWei` gets the pool from here.
    function currentPool(address node) internal returns (Pool storage pool) {
        pool = pools[node];
        if (pool.freshEpoch == epoch) return pool;
        if (pool.freshDelegated != 0) pool.rewardPerWeiAfter[pool.freshEpoch] = pool.rewardPerWei;
        pool.freshStake = pool.freshDelegated = 0;
        pool.freshEpoch = uint40(epoch);
    }

    /// What the node's penalty leaves of an amount, rounded down.
    function afterPenalty(Pool storage pool, uint256 amount) internal view returns (uint256) {
        uint256 kept = BASIS_POINTS - pool.penalty;
        return (amount / BASIS_POINTS) * kept + ((amount % BASIS_POINTS) * kept) / BASIS_POINTS;
    }

    function burn(uint256 amount) internal {
        owed -= amount;
        // The zero address has no code and never will, so this cannot fail.
        payable(address(0)).transfer(amount);
    }

    /// Always a function's last step, so a caller that re-enters finds the books already closed.
    function payCaller(uint256 amount) internal {
        owed -= amount;
        (bool paid,) = msg.sender.call{value: amount}("");
        require(paid, IStaking.PaymentRefused());
    }

    function emitNews(address node) internal {
        News memory latest = news[node];
        delete news[node];
        if (latest.rewarded != 0) emit IStaking.Rewarded(node, latest.rewarded);
        if (latest.jailed) emit IStaking.Jailed(node);
        if (latest.burned != 0) emit IStaking.Slashed(node, latest.burned);
    }
}
