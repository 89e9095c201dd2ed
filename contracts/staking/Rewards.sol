// SPDX-License-Identifier: MIT
pragma solidity 0.8.30;

import {IStaking} from "../interfaces/IStaking.sol";
import {Pools} from "./Pools.sol";
import {min} from "./State.sol";

/// @notice Shares an epoch's tips and issuance: among nodes by points, and within a node by backing.
abstract contract Rewards is Pools {
    /// More than this waits for a later epoch, so that no gift can make an opening overflow.
    uint256 private constant MAX_POT = 2 ** 120;
    uint64 private constant OLDEST_ROLL_CALL = 1 << 63;

    /// Runs while `epoch` is still the one that ended. What rounding leaves waits for the next.
    function reward(Participation[] memory participation) internal returns (uint256 issued) {
        uint256 points;
        for (uint256 i = 0; i < participation.length; i++) {
            Participation memory entry = participation[i];
            if (earns(entry.node)) points += entry.points;
            else entry.points = 0;
        }

        // Time that the network stood still, or had not started, earns nothing.
        uint256 elapsed = block.timestamp - epochOpenedAt;
        if (points != 0) issued = min(elapsed, (2 * epochMs) / 1000) * issuancePerSecond;
        uint256 pot = min(address(this).balance + issued - owed, MAX_POT);
        uint256 paid;
        for (uint256 i = 0; i < participation.length; i++) {
            Participation memory entry = participation[i];
            uint256 share = entry.points == 0 ? 0 : (pot * entry.points) / points;
            if (share != 0) pay(entry.node, share);
            paid += share;
            if (seats[entry.node].standing == Standing.Active) remember(entry, share, elapsed);
        }
        owed += paid;
    }

    /// A node that has left still earns on the committees that it has to finish.
    function earns(address node) private view returns (bool) {
        if (seats[node].standing == Standing.Active) return true;
        IStaking.Node storage record = nodes[node];
        return record.lastDutyEpoch == epoch && record.status != IStaking.Status.Slashed
            && record.status != IStaking.Status.Unknown;
    }

    function pay(address node, uint256 share) private {
        news[node].rewarded += share;
        if (pools[node].delegated != 0) share -= payDelegators(node, share);
        nodes[node].rewards += share;
    }

    /// @return The most that they can claim for it, which is never more than the share.
    function payDelegators(address node, uint256 share) private returns (uint256) {
        Pool storage pool = currentPool(node);
        uint256 delegated = pool.delegated - pool.freshDelegated;
        if (delegated == 0) return 0;
        uint256 backing = delegated + nodes[node].stake - pool.freshStake;
        uint256 afterCommission = (share * (BASIS_POINTS - commissionOf(node))) / BASIS_POINTS;
        uint256 perWei = (afterCommission * SCALE) / backing;
        pool.rewardPerWei += perWei;
        return (perWei * delegated + SCALE - 1) / SCALE;
    }

    function remember(Participation memory entry, uint256 share, uint256 elapsed) private {
        History memory past = histories[entry.node];
        // Each sum stays under eight times its largest term.
        unchecked {
            histories[entry.node] = History({
                recentRewards: uint128(past.recentRewards - past.recentRewards / 8 + share),
                recentMs: uint64(past.recentMs - past.recentMs / 8 + elapsed * 1000),
                rollCalls: (past.rollCalls << 1) | (past.rollCalls & OLDEST_ROLL_CALL) | (entry.present ? 1 : 0)
            });
        }
    }
}
